using NorthboundTE.Core.Rules;

namespace NorthboundTE.Controllers.Snapshots;

/// <summary>What tells whether a controller still polls a switch.</summary>
/// <param name="Rules">In seconds. It advances with each poll of the switch's rules.</param>
internal sealed record TableClock(double Rules)
{
    /// <summary>
    /// No poll is this late by chance: ONOS pauses for 21 s after a large batch, and for 30 s at times.
    /// </summary>
    public static TimeSpan LongestPause { get; } = TimeSpan.FromMinutes(2);

    /// <summary>In seconds. It advances with each poll of the switch's ports.</summary>
    public double? Ports { get; init; }

    /// <summary>When the controller says that it last polled the switch.</summary>
    public DateTimeOffset? PolledAt { get; init; }

    /// <summary>Set, as a reason why the rules cannot be seen, if it is far behind the other switches.</summary>
    public string? Lag { get; init; }

    /// <summary>The age or time stamp of the rule that has the greatest. Null if no rule has one.</summary>
    public static double? Of(IEnumerable<FlowEntry> table)
    {
        var latest = table.Max(entry => entry.Counters?.ReadAt);
        return latest > 0 ? latest : null;
    }

    public static string DescribeLag(double seconds) =>
        $"the controller last read them {seconds:0} s before another switch's";
}
