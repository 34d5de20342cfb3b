using NorthboundTE.Strategies.Routing;

namespace NorthboundTE.Strategies.Hifi;

/// <summary>
/// The cheapest control points for one destination, by dynamic programming from the leaves. A switch either has one default route for
/// everything, or decides for each neighbour that feeds it: a default route for that port, or a rule for each flow from there. The paper
/// decides only per switch, so that one flow between neighbours on a rack puts all of a host's flows into that rack's table.
/// </summary>
internal sealed class ControlPoints
{
    private readonly FlowTree _tree;
    private readonly EntryCost _cost;
    private readonly RecalledDestination? _installed;

    private readonly Offer[] _offers;

    // Indexed by whether a control point still has to come at or before the node, then by node.
    private readonly double[][] _best;
    private readonly bool[][] _everywhere;
    private readonly bool[][] _routedAtParent;

    private ControlPoints(FlowTree tree, EntryCost cost, RecalledDestination? installed)
    {
        var size = tree.Nodes.Length;
        (_tree, _cost, _installed, _offers) = (tree, cost, installed, new Offer[size]);
        (_best, _everywhere, _routedAtParent) = (
            [new double[size], new double[size]],
            [new bool[size], new bool[size]],
            [new bool[size], new bool[size]]
        );
    }

    /// <summary>What it costs to put this many entries on a switch. Must be convex.</summary>
    public delegate double EntryCost(int @switch, int entries);

    /// <param name="installed">If given, each rule that has to be written or deleted costs 1 more.</param>
    /// <param name="entries">Receives the entries taken on each node.</param>
    public static Defaults Choose(
        FlowTree tree,
        EntryCost cost,
        bool mustControl,
        Defaults into,
        RecalledDestination? installed = null,
        int[]? entries = null
    )
    {
        var choice = new ControlPoints(tree, cost, installed);
        for (var node = tree.Nodes.Length - 1; node >= 0; node--)
        {
            var oneEntry = cost(tree.Nodes[node].Switch, 1);
            choice.Solve(node, 0, oneEntry);
            choice.Solve(node, 1, oneEntry);
        }

        choice.Write(mustControl ? 1 : 0, into, entries ?? new int[tree.Nodes.Length]);
        return into;
    }

    private void Solve(int node, int owed, double oneEntry)
    {
        var ((at, _, _, local, required), children) = (_tree.Nodes[node], _tree.Children[node]);
        var wasEverywhere = _installed?.Defaults.Everywhere[at] == true;
        var upstream = 0.0;
        var offers = _offers.AsSpan(0, children.Length);
        var portWrites = 0.0;
        for (var i = 0; i < children.Length; i++)
        {
            var (child, link, flows) = (children[i], _tree.Nodes[children[i]].Link, _tree.Passing[children[i]]);
            var routed = _best[owed][child] + Rewrites(at, link, flows, toDefault: true);
            var newPortRoute = _installed is null || _installed.Defaults.Arrivals.Contains(link) ? 0 : 1;
            var saving = routed + newPortRoute - _best[0][child] - Rewrites(at, link, flows, toDefault: false);
            offers[i] = new Offer(-(saving + 1e-12) / (flows - 1 + 1e-9), child, saving);
            (upstream, portWrites) = (upstream + routed, portWrites + newPortRoute);
        }

        // Start with a route for every port, and turn ports into control points in the order of what each added entry saves.
        offers.Sort();
        var (count, rest) = (
            local + children.Length,
            upstream + portWrites + Rewrites(at, Graph.None, local, toDefault: false) + (wasEverywhere ? 1 : 0)
        );
        var (byPort, controlled) = (rest + _cost(at, count), 0);
        for (var i = 0; i < offers.Length; i++)
        {
            (count, rest) = (count + _tree.Passing[offers[i].Child] - 1, rest - offers[i].Saving);
            if (rest + _cost(at, count) is var total && total <= byPort)
            {
                (byPort, controlled) = (total, i + 1);
            }
        }

        for (var i = controlled; i < offers.Length; i++)
        {
            _routedAtParent[owed][offers[i].Child] = true;
        }

        var everywhere =
            owed == 1 && required > 0
                ? double.PositiveInfinity
                : upstream
                    + oneEntry
                    + Rewrites(at, Graph.None, local, toDefault: true)
                    + (_installed is null || wasEverywhere ? 0 : 1);
        (_best[owed][node], _everywhere[owed][node]) = (
            Math.Min(everywhere, byPort),
            everywhere <= byPort * (1 + 1e-9)
        );
    }

    /// <summary>The flow rules to write or delete so that the flows from one port take a default route, or do not.</summary>
    private int Rewrites(int at, int arrival, int flows, bool toDefault) =>
        _installed is not null
        && toDefault == (_installed.FlowRuleCounts[at] > 0 && !_installed.Defaults.Covers(at, arrival))
            ? flows
            : 0;

    private void Write(int owedAtRoot, Defaults defaults, int[] entries)
    {
        var owed = new int[_tree.Nodes.Length];
        owed[0] = owedAtRoot;
        for (var index = 0; index < owed.Length; index++)
        {
            var node = _tree.Nodes[index];
            var everywhere = defaults.Everywhere[node.Switch] = _everywhere[owed[index]][index];
            entries[index] = everywhere ? 1 : node.Local;
            foreach (var child in _tree.Children[index])
            {
                var routed = everywhere || _routedAtParent[owed[index]][child];
                owed[child] = routed ? owed[index] : 0;
                entries[index] +=
                    everywhere ? 0
                    : routed ? 1
                    : _tree.Passing[child];
                _ =
                    routed && !everywhere
                        ? defaults.Arrivals.Add(_tree.Nodes[child].Link)
                        : defaults.Arrivals.Remove(_tree.Nodes[child].Link);
            }
        }
    }

    /// <summary>What making one child's port a control point would save upstream; the lowest rank saves most for each entry.</summary>
    private readonly record struct Offer(double Rank, int Child, double Saving) : IComparable<Offer>
    {
        public int CompareTo(Offer other) => Rank != other.Rank ? Rank.CompareTo(other.Rank) : Child - other.Child;
    }
}
