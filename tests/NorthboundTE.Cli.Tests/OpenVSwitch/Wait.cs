using System.Diagnostics;

namespace NorthboundTE.Cli.Tests.OpenVSwitch;

internal static class Wait
{
    /// <summary>Only ends a test that would hang.</summary>
    public static readonly TimeSpan Limit = TimeSpan.FromMinutes(1);

    public static async Task UntilAsync(Func<bool> condition, Func<string> evidence)
    {
        var waiting = Stopwatch.StartNew();
        while (!condition())
        {
            Assert.That(waiting.Elapsed, Is.LessThan(Limit), () => $"It never happened:\n{evidence()}");
            await Task.Delay(20);
        }
    }
}
