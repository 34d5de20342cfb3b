using NorthboundTE.Core.Settings;

namespace NorthboundTE.Strategies.Passes.Delegation.Choosing;

/// <summary>
/// The paper's three overheads as one figure, in which an aggregation rule, a Mbit/s and a rule write weigh the same
/// unless set otherwise.
/// </summary>
internal sealed class DelegationCosts(DelegationSettings weights, bool reportsNewFlows)
{
    public const double BitsPerMbit = 1e6;

    /// <summary>A slow path weighs as much as so many rule writes, which outweighs most other overheads.</summary>
    private const double SlowPathWrites = 1000;

    /// <summary>
    /// The cost of one period in which the controller must forward every packet of a detour's new flows.
    /// </summary>
    public double SlowPath { get; } = reportsNewFlows ? SlowPathWrites * weights.ControlWeight : 0;

    /// <summary>The cost of one aggregation rule.</summary>
    public double Table => weights.TableWeight;

    /// <summary>The cost of a period's detour traffic, and of its new flows' rules.</summary>
    public double Upkeep(DetourOption option, int period) =>
        (weights.LinkWeight * option[period].Traffic / BitsPerMbit) + (weights.ControlWeight * option[period].NewFlows);

    public double Running(DetourOption option, int period) => Table + Upkeep(option, period);

    /// <summary>The cost of writing a detour's rules, or of taking them back.</summary>
    public double Moving(DetourOption option, int period) => weights.ControlWeight * (1 + option[period].Borrowed);

    /// <summary>The end is paid for at the start, so that it never pays to keep a detour that is not needed.</summary>
    public double Starting(DetourOption option, int period) => 2 * Moving(option, period);

    public double Of(Schedule schedule)
    {
        var cost = 0.0;
        foreach (var (period, options) in schedule.Periods.Index())
        {
            cost += SlowPaths(options);
            foreach (var option in options)
            {
                var wasInForce = period == 0 ? option.IsInstalled : schedule.Periods[period - 1].Contains(option);
                cost += Running(option, period) + (wasInForce ? 0 : Starting(option, period));
            }
        }

        return cost;
    }

    /// <summary>The cost of the options that return by a port that is delegated too.</summary>
    public double SlowPaths(IReadOnlyList<DetourOption> options)
    {
        if (SlowPath == 0)
        {
            return 0;
        }

        var slow = 0;
        foreach (var ofOrigin in options.GroupBy(option => option.Origin))
        {
            slow += ofOrigin.Count(option => ofOrigin.Any(other => option.Detour.ReturnsInto(other.Detour)));
        }

        return SlowPath * slow;
    }
}
