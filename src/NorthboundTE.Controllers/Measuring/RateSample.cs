using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Traffic;

namespace NorthboundTE.Controllers.Measuring;

/// <summary>What one rule's counters say, in bit/s, of the traffic that it carries.</summary>
/// <param name="Seconds">The time between the controller's two polls; 0 if the rate is a guess.</param>
/// <param name="Moved">Packets met the rule between the reads, even if it is not known how fast.</param>
internal readonly record struct RateSample(double Rate, Activity Activity, double Seconds = 0, bool Moved = false)
{
    /// <summary>ONOS gives ages in whole seconds, so two of them can be this much closer than the polls were.</summary>
    private const double AgeError = 1.5;

    /// <summary>In seconds. A younger rule may be listed with an age of zero.</summary>
    private const double LeastAge = 1;

    /// <summary>From one read: the average over the rule's life.</summary>
    public static RateSample Of(RuleCounters? counters)
    {
        var rate = counters is null ? 0 : 8.0 * counters.Bytes / Math.Max(counters.Age, LeastAge);
        return new RateSample(rate, Activity.Unknown);
    }

    /// <summary>
    /// From two reads. The time is the controller's, between its polls: ours says nothing of how old the counts are.
    /// </summary>
    public static RateSample Between(RuleCounters? earlier, RuleCounters? later)
    {
        if (earlier is null || later is null || later.Bytes < earlier.Bytes)
        {
            return Of(later ?? earlier) with { Moved = later?.Bytes > 0 };
        }

        var bits = 8.0 * (later.Bytes - earlier.Bytes);
        var seconds = later.ReadAt - earlier.ReadAt;
        var moved = bits > 0;
        if (seconds <= 0)
        {
            return Of(later) with { Moved = moved };
        }

        // A rule that is written again starts a new life, and a switch may or may not keep its totals.
        var wasRewritten = later.Age - earlier.Age < seconds - AgeError;
        if (wasRewritten)
        {
            return new RateSample(bits / seconds, Activity.Unknown, Moved: moved);
        }

        return new RateSample(bits / seconds, moved ? Activity.Active : Activity.Idle, seconds, moved);
    }
}
