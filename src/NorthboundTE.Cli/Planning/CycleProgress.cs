using NorthboundTE.Formats.Text;

namespace NorthboundTE.Cli.Planning;

/// <summary>Puts a replay's progress into words, sparingly, as a pipe gets a line for each report.</summary>
internal sealed class CycleProgress(IProgress<string> words, int cycles, TimeProvider clock) : IProgress<int>
{
    /// <summary>As often as anyone can read a line.</summary>
    private static readonly TimeSpan ShortestPause = TimeSpan.FromSeconds(1);

    private long? _lastPercent;
    private long _lastReport;

    public void Report(int value)
    {
        var percent = 100L * value / cycles;
        var isTooSoon = _lastPercent is not null && clock.GetElapsedTime(_lastReport) < ShortestPause;
        if (percent == _lastPercent || isTooSoon)
        {
            return;
        }

        _lastPercent = percent;
        _lastReport = clock.GetTimestamp();
        words.Report($"Replayed {Units.Count(value)} of {Units.Count(cycles, "cycle")} ({percent}%)");
    }
}
