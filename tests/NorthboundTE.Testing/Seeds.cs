using NUnit.Framework;

namespace NorthboundTE.Testing;

/// <summary>Runs a property on a few seeds, or on as many as <c>NBTE_TEST_SEEDS</c> says, and names the first that fails.</summary>
public static class Seeds
{
    public static void Each(int count, Action<Random> check)
    {
        var wanted = int.TryParse(Environment.GetEnvironmentVariable("NBTE_TEST_SEEDS"), out var wider) ? wider : count;
        for (var seed = 1; seed <= wanted; seed++)
        {
            var random = new Random(seed);
            Assert.That(() => check(random), Throws.Nothing, $"seed {seed}");
        }
    }
}
