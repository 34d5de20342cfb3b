using NUnit.Framework;

namespace NorthboundTE.Testing;

/// <summary>
/// Runs a property on a few seeds, or on as many as <c>NBTE_TEST_SEEDS</c> says, and names the first that fails.
/// </summary>
public static class Seeds
{
    public static void Each(int count, Action<Random> check)
    {
        var setting = Environment.GetEnvironmentVariable("NBTE_TEST_SEEDS");
        var seedCount = int.TryParse(setting, out var requested) ? requested : count;
        for (var seed = 1; seed <= seedCount; seed++)
        {
            var random = new Random(seed);
            Assert.That(() => check(random), Throws.Nothing, $"seed {seed}");
        }
    }
}
