using NorthboundTE.Core.Settings;

namespace NorthboundTE.Strategies.Delegation.Choosing;

/// <summary>The paper's three overheads as one figure, in which an aggregation rule, a Mbit/s and a rule write weigh the same unless set otherwise.</summary>
internal sealed class Costs(DelegationSettings weights, bool reportsNewFlows)
{
    /// <summary>Of one period in which the controller must forward every packet of a detour's new flows. It outweighs most other overheads.</summary>
    public double SlowPath { get; } = reportsNewFlows ? 1000 * weights.ControlWeight : 0;

    /// <summary>Of one aggregation rule.</summary>
    public double Table => weights.TableWeight;

    /// <summary>Of a period's detour traffic, and of its new flows' rules.</summary>
    public double Upkeep(Option option, int period) =>
        (weights.LinkWeight * option[period].Traffic / 1e6) + (weights.ControlWeight * option[period].NewFlows);

    public double Running(Option option, int period) => Table + Upkeep(option, period);

    /// <summary>Of writing a detour's rules, or of taking them back.</summary>
    public double Moving(Option option, int period) => weights.ControlWeight * (1 + option[period].Borrowed);

    /// <summary>The end is paid for at the start, so that it never pays to keep a detour that is not needed.</summary>
    public double Starting(Option option, int period) => 2 * Moving(option, period);

    public double Of(Schedule schedule) =>
        schedule
            .Periods.Select(
                (options, period) =>
                    SlowPaths(options)
                    + options.Sum(option =>
                        Running(option, period)
                        + (
                            (period == 0 ? option.IsInstalled : schedule.Periods[period - 1].Contains(option))
                                ? 0
                                : Starting(option, period)
                        )
                    )
            )
            .Sum();

    public double SlowPaths(IReadOnlyList<Option> options) =>
        SlowPath == 0
            ? 0
            : SlowPath
                * options
                    .GroupBy(option => option.Detour.Origin)
                    .Sum(peers => peers.Count(option => peers.Any(other => option.Detour.ReturnsInto(other.Detour))));
}
