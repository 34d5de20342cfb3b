using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Verification;

namespace NorthboundTE.Formats.Views;

/// <summary>The number of rules in one switch's table.</summary>
internal sealed record TableUsage(Switch Switch, int Rules)
{
    /// <summary>The share of the table that is in use; above 1 if the rules do not fit.</summary>
    public double Share => (double)Rules / Math.Max(1, Switch.TableSize);

    public static IEnumerable<TableUsage> Of(Network network, Figures figures) =>
        network.Switches.Zip(figures.RuleCounts, (@switch, rules) => new TableUsage(@switch, rules));
}
