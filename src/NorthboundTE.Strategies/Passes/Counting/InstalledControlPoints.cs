using NorthboundTE.Strategies.State;

namespace NorthboundTE.Strategies.Passes.Counting;

/// <summary>Keeps a host's installed control points, or changes as few rules as the tables allow.</summary>
internal static class InstalledControlPoints
{
    /// <summary>The share of a table from which its fill begins to matter.</summary>
    public const double Crowded = 0.25;

    // Costs are in rule changes. With these two, an entry costs a quarter of one in a table as full as the fullest was,
    // and two in a table that is a third fuller.
    private const double CrowdingPower = 8;
    private const double CrowdingDivisor = 32;

    /// <summary>Among placements that change as many rules, the one with fewer entries wins.</summary>
    private const double EntryCost = 0.01;

    /// <summary>No number of rule changes is worse than an entry that does not fit.</summary>
    private const double OverflowCost = 1e6;

    /// <summary>The installed default routes to a host, less those on switches that its tree does not reach.</summary>
    public static DefaultRoutes On(Routes routes, int destination)
    {
        var graph = routes.Workload.Graph;
        var tree = routes.Trees[destination];
        var defaults = routes.Workload.Installed.To(destination)?.Defaults.Copy()
            ?? new DefaultRoutes(graph.SwitchCount);
        foreach (var @switch in graph.Switches.Where(@switch => !tree.Spans(@switch)))
        {
            defaults.OnSwitch[@switch] = false;
        }

        defaults.OnArrival.RemoveWhere(link => !tree.Spans(graph.To[link]));
        return defaults;
    }

    /// <summary>Chooses one host's control points anew.</summary>
    public static void Mend(RoutingState state, FlowTree tree, bool mustControl)
    {
        var problem = state.Problem;
        var ledger = state.Ledger;
        var ownEntries = state.EntriesOf(tree.Destination);
        var installedPeak = problem.Graph.Switches.Max(@switch =>
            ledger.FillWith(@switch, problem.Installed.Rules[@switch].Count)
        );
        var peak = Math.Max(Crowded, installedPeak);

        var choice = new ControlPointChoice(tree, Cost, state.Workload.Installed.To(tree.Destination));
        var defaults = state.DefaultsTo(tree.Destination).Copy();
        choice.WriteTo(defaults, mustControl);
        state.SetDefaults(tree.Destination, defaults);

        double Cost(int @switch, int entries)
        {
            var without = ledger.EntriesOn(@switch) - ownEntries[@switch];
            var tableSize = problem.Network.Switches[@switch].TableSize;
            var crowding = Crowding(@switch, without + entries) - Crowding(@switch, without);
            var room = problem.Room[@switch];
            var overflow = Math.Max(0, without + entries - room) - Math.Max(0, without - room);
            return (EntryCost * entries) + (tableSize * peak * crowding / CrowdingDivisor) + (OverflowCost * overflow);
        }

        double Crowding(int @switch, int entries) => Math.Pow(ledger.FillWith(@switch, entries) / peak, CrowdingPower);
    }
}
