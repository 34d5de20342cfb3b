using NorthboundTE.Strategies.Placement;
using NorthboundTE.Strategies.Routing;

namespace NorthboundTE.Strategies.Hifi;

/// <summary>
/// Our solver for WEI-A and WEI-B. Destinations take turns to pick their cheapest <see cref="ControlPoints"/>,
/// while an entry's price grows exponentially with how full its table is, and more steeply each round.
/// </summary>
internal static class PricedPlacement
{
    /// <summary>The share of a table from which its fill begins to matter.</summary>
    public const double Crowded = 0.25;

    private static readonly double[] Steepness = [4, 8, 16, 32, 64, 96, 128, 192];

    /// <summary>Controls every flow, with the fullest table as empty as it can find, whether or not that fits.</summary>
    public static Layout ControlAll(Routes routes, FlowTree[] trees)
    {
        var problem = routes.Workload.Problem;
        var share = problem.Network.Switches.Select(@switch => 1.0 / @switch.TableSize).ToArray();
        var fill = share.Select((each, at) => 1 - (problem.Room[at] * each)).ToArray();
        var taken = trees.Select(tree => new int[tree.Nodes.Length]).ToArray();
        var used = trees.SelectMany(tree => tree.Nodes).Select(node => node.Switch).Distinct().ToArray();
        var peak = Math.Max(
            1e-9,
            (used.Sum(at => fill[at] / share[at]) + routes.Workload.Count) / used.Sum(at => 1 / share[at])
        );
        var pressure = (From: double.NaN, Level: 0.0);
        var (best, bestScore) = (new Dictionary<int, Defaults>(), (Peak: double.PositiveInfinity, Total: 0));
        foreach (
            var steepness in Steepness.TakeWhile((_, round) => round == 0 || !problem.Hurry.IsCancellationRequested)
        )
        {
            var chosen = new Dictionary<int, Defaults>();
            foreach (var (tree, entries) in trees.Zip(taken))
            {
                Book(tree, entries, -1);
                chosen[tree.Destination] = ControlPoints.Choose(
                    tree,
                    (at, count) => Cost(at, count, steepness),
                    mustControl: true,
                    new Defaults(fill.Length),
                    entries: entries
                );
                Book(tree, entries, +1);
            }

            peak = Math.Max(1e-9, used.Select(at => fill[at]).DefaultIfEmpty().Max());
            if (
                (Math.Round(peak, 9), taken.Sum(entries => entries.Sum())) is var score
                && score.CompareTo(bestScore) < 0
            )
            {
                (best, bestScore) = (chosen, score);
            }
        }

        return new Layout(routes, destination => best.GetValueOrDefault(destination) ?? new Defaults(fill.Length));

        void Book(FlowTree tree, int[] entries, int sign)
        {
            for (var node = 0; node < entries.Length; node++)
            {
                var at = tree.Nodes[node].Switch;
                fill[at] += sign * entries[node] * share[at];
            }
        }

        // The linear term keeps tables far below the peak from wasting entries.
        double Cost(int at, int count, double steepness)
        {
            var (from, by) = (steepness * ((fill[at] / peak) - 1), steepness * count * share[at] / peak);
            pressure = pressure.From == from ? pressure : (from, Pressure(from));
            return Pressure(from + by) - pressure.Level + (0.02 * by);
        }
    }

    /// <summary>Re-places one destination with as few rule changes as the tables allow.</summary>
    public static void Mend(Layout layout, FlowTree tree, RecalledDestination? installed, bool mustControl)
    {
        var own = layout.EntriesOf(tree.Destination);
        var peak = Math.Max(Crowded, own.Select((_, at) => layout.Fill(at, layout.Problem.Installed[at].Count)).Max());
        layout.SetDefaults(
            tree.Destination,
            ControlPoints.Choose(tree, Cost, mustControl, layout.DefaultsTo(tree.Destination).Copy(), installed)
        );

        // An entry costs a quarter of a rule change in a table as full as the fullest was, and two in one that is a third fuller.
        double Cost(int at, int count)
        {
            var (others, size) = (layout.Entries[at] - own[at], layout.Problem.Network.Switches[at].TableSize);
            var crowding =
                size
                * peak
                * (Math.Pow(layout.Fill(at, others + count) / peak, 8) - Math.Pow(layout.Fill(at, others) / peak, 8))
                / 32;
            var overflow =
                Math.Max(0, others + count - layout.Problem.Room[at]) - Math.Max(0, others - layout.Problem.Room[at]);
            return (0.01 * count) + crowding + (1e6 * overflow);
        }
    }

    /// <summary>
    /// Case B: gives up control points on overfull switches until they fit. Little is lost,
    /// since the entries that this frees go to counters for the same flows, on top of the default route.
    /// </summary>
    public static Layout Ease(Layout layout, FlowTree[] trees)
    {
        var taken = layout.Fits
            ? []
            : trees.Select(tree => (tree.Destination, Entries: layout.EntriesOf(tree.Destination))).ToArray();
        foreach (var at in Enumerable.Range(0, layout.Entries.Length).Where(at => layout.Spare(at) < 0))
        {
            var controlling = taken
                .Where(pair => pair.Entries[at] > 1 && !layout.DefaultsTo(pair.Destination).Everywhere[at])
                .OrderByDescending(pair => pair.Entries[at]);
            foreach (var (destination, _) in controlling.TakeWhile(_ => layout.Spare(at) < 0))
            {
                var defaults = layout.DefaultsTo(destination).Copy();
                defaults.Everywhere[at] =
                    layout.Routes.Trees[destination][at] != Graph.None
                    || at == layout.Routes.Workload.Root[destination];
                layout.SetDefaults(destination, defaults);
            }
        }

        return layout;
    }

    /// <summary>
    /// Case B when tables are far too small. Then every entry is in use, and each default route is a flow uncounted.
    /// A control point saves one whatever its size, so the smallest go first, as long as they fit and count no flow twice.
    /// </summary>
    /// <param name="earlyLeaves">
    /// Leaves up to this many flows go before all else. Inner nodes come next, since each leaf taken rules out those on its way.
    /// </param>
    public static Layout SmallestFirst(Routes routes, FlowTree[] trees, int earlyLeaves)
    {
        var plain = Layout.OfDefaultRoutes(routes);
        var spare = plain.Entries.Select((_, at) => plain.Spare(at)).ToArray();
        var states = trees.ToDictionary(
            tree => tree.Destination,
            tree => (Tree: tree, Chosen: new bool[tree.Nodes.Length], Downstream: new bool[tree.Nodes.Length])
        );
        var sets = states.Values.SelectMany(state =>
            state.Tree.Nodes.Select(
                (node, index) => (State: state, node.Switch, Node: index, Flows: state.Tree.Passing[index])
            )
        );
        foreach (
            var ((tree, chosen, downstream), at, node, flows) in sets.OrderBy(set =>
                    set.State.Tree.Children[set.Node].Length > 0 ? 1
                    : set.Flows <= earlyLeaves ? 0
                    : 2
                )
                .ThenBy(set => set.Flows)
        )
        {
            if (flows - 1 <= spare[at] && !downstream[node] && !tree.WayFrom(node).Any(on => chosen[on]))
            {
                (chosen[node], spare[at]) = (true, spare[at] - (flows - 1));
                foreach (var on in tree.WayFrom(node))
                {
                    downstream[on] = true;
                }
            }
        }

        return new Layout(routes, destination =>
            states.TryGetValue(destination, out var state)
                ? state.Tree.Around(node => state.Chosen[node], spare.Length)
                : new Defaults(spare.Length)
        );
    }

    // Straight beyond the peak, so that a large step neither overflows nor drowns the rest in rounding.
    private static double Pressure(double exponent) =>
        exponent < 12 ? Math.Exp(exponent) : Math.Exp(12) * (exponent - 11);
}
