using NorthboundTE.Strategies.Codec;
using NorthboundTE.Strategies.Paths;
using NorthboundTE.Strategies.State;

namespace NorthboundTE.Strategies.Passes.Counting;

/// <summary>What it costs to put so many entries on a switch. It must be convex.</summary>
internal delegate double EntryCost(int @switch, int entries);

/// <summary>
/// The cheapest control points for one host, by dynamic programming from the leaves. A switch either has one default
/// route for everything, or decides for each neighbour that feeds it: a default route for that port, or a rule for each
/// flow from there. The paper decides only per switch, so that one flow between neighbours on a rack puts all of a
/// host's flows into that rack's table.
/// </summary>
internal sealed class ControlPointChoice
{
    /// <summary>
    /// With this much added to its saving, a port that saves nothing and costs nothing ranks as worth controlling.
    /// </summary>
    private const double SavingTieBreak = 1e-12;

    /// <summary>Controlling a port with one flow adds no entry. This keeps its rank finite.</summary>
    private const double LeastAddedEntries = 1e-9;

    /// <summary>
    /// One default route for everything wins unless it costs more by this factor, which allows for rounding.
    /// </summary>
    private const double CostTolerance = 1 + 1e-9;

    private readonly FlowTree _tree;
    private readonly EntryCost _cost;
    private readonly InstalledHost? _installed;
    private readonly PortOffer[] _offers;

    /// <summary>The best choices for subtrees whose flows meet a control point further on.</summary>
    private readonly Choices _controlledLater;

    /// <summary>The best choices for subtrees in which every flow must meet one.</summary>
    private readonly Choices _controlledWithin;

    /// <param name="installed">If given, each rule that has to be written or deleted costs 1 more.</param>
    public ControlPointChoice(FlowTree tree, EntryCost cost, InstalledHost? installed = null)
    {
        _tree = tree;
        _cost = cost;
        _installed = installed;
        _offers = new PortOffer[tree.Nodes.Length];
        _controlledLater = new Choices(tree.Nodes.Length);
        _controlledWithin = new Choices(tree.Nodes.Length);
        for (var node = tree.Nodes.Length - 1; node >= 0; node--)
        {
            var oneEntry = cost(tree.Nodes[node].Switch, 1);
            Solve(node, _controlledLater, oneEntry);
            Solve(node, _controlledWithin, oneEntry);
        }
    }

    /// <summary>Sets the routes on the tree's switches, and returns the entries that each node takes.</summary>
    public int[] WriteTo(DefaultRoutes defaults, bool mustControl)
    {
        var entries = new int[_tree.Nodes.Length];
        var choicesOf = new Choices[_tree.Nodes.Length];
        choicesOf[0] = mustControl ? _controlledWithin : _controlledLater;
        for (var node = 0; node < entries.Length; node++)
        {
            var choices = choicesOf[node];
            var hasSwitchRoute = choices.HasSwitchRoute[node];
            defaults.OnSwitch[_tree.Nodes[node].Switch] = hasSwitchRoute;
            entries[node] = hasSwitchRoute ? 1 : _tree.Nodes[node].Entering;
            foreach (var child in _tree.Children[node])
            {
                var link = _tree.Nodes[child].Link;
                defaults.OnArrival.Remove(link);
                if (hasSwitchRoute)
                {
                    choicesOf[child] = choices;
                }
                else if (choices.HasPortRouteAtParent[child])
                {
                    choicesOf[child] = choices;
                    defaults.OnArrival.Add(link);
                    entries[node]++;
                }
                else
                {
                    choicesOf[child] = _controlledLater;
                    entries[node] += _tree.Passing[child];
                }
            }
        }

        return entries;
    }

    private void Solve(int index, Choices choices, double oneEntry)
    {
        var node = _tree.Nodes[index];
        var children = _tree.Children[index];
        var offers = _offers.AsSpan(0, children.Length);
        var upstream = 0.0;
        var newPortRoutes = 0.0;
        for (var position = 0; position < children.Length; position++)
        {
            var child = children[position];
            var link = _tree.Nodes[child].Link;
            var flows = _tree.Passing[child];
            var ifRouted = choices.Cost[child] + Rewrites(node.Switch, link, flows, toDefault: true);
            var newPortRoute = _installed is null || _installed.Defaults.OnArrival.Contains(link) ? 0 : 1;
            var saving =
                ifRouted
                + newPortRoute
                - _controlledLater.Cost[child]
                - Rewrites(node.Switch, link, flows, toDefault: false);
            var rank = -(saving + SavingTieBreak) / (flows - 1 + LeastAddedEntries);
            offers[position] = new PortOffer(rank, child, saving);
            upstream += ifRouted;
            newPortRoutes += newPortRoute;
        }

        var byPort = ChooseByPort(node, offers, upstream + newPortRoutes, choices);
        var mustBeControlPoint = choices == _controlledWithin && node.ToCount > 0;
        var bySwitch = mustBeControlPoint ? double.PositiveInfinity : upstream + oneEntry + ChangesForSwitchRoute(node);
        choices.Cost[index] = Math.Min(bySwitch, byPort);
        choices.HasSwitchRoute[index] = bySwitch <= byPort * CostTolerance;
    }

    /// <summary>
    /// Starts with a route for every port, and turns ports into control points in the order of what each added entry
    /// saves. Returns the least cost on the way.
    /// </summary>
    private double ChooseByPort(FlowTree.Node node, Span<PortOffer> offers, double costOfPortRoutes, Choices choices)
    {
        offers.Sort();
        var entries = node.Entering + offers.Length;
        var otherCosts =
            costOfPortRoutes
            + Rewrites(node.Switch, Graph.None, node.Entering, toDefault: false)
            + (HadSwitchRoute(node) ? 1 : 0);
        var leastCost = otherCosts + _cost(node.Switch, entries);
        var controlledPorts = 0;
        for (var position = 0; position < offers.Length; position++)
        {
            entries += _tree.Passing[offers[position].Child] - 1;
            otherCosts -= offers[position].Saving;
            var cost = otherCosts + _cost(node.Switch, entries);
            if (cost <= leastCost)
            {
                leastCost = cost;
                controlledPorts = position + 1;
            }
        }

        foreach (var offer in offers[controlledPorts..])
        {
            choices.HasPortRouteAtParent[offer.Child] = true;
        }

        return leastCost;
    }

    private bool HadSwitchRoute(FlowTree.Node node) => _installed?.Defaults.OnSwitch[node.Switch] == true;

    private int ChangesForSwitchRoute(FlowTree.Node node)
    {
        var isNewRoute = _installed is not null && !HadSwitchRoute(node);
        return Rewrites(node.Switch, Graph.None, node.Entering, toDefault: true) + (isNewRoute ? 1 : 0);
    }

    /// <summary>
    /// The flow rules to write or delete so that the flows from one port take a default route, or do not.
    /// </summary>
    private int Rewrites(int @switch, int arrival, int flows, bool toDefault)
    {
        if (_installed is null)
        {
            return 0;
        }

        var hadFlowRules = _installed.FlowRuleCounts[@switch] > 0 && !_installed.Defaults.Covers(@switch, arrival);
        return toDefault == hadFlowRules ? flows : 0;
    }

    /// <summary>For each node: the least cost of its subtree, and the choices that give it.</summary>
    private sealed class Choices(int nodes)
    {
        public double[] Cost { get; } = new double[nodes];

        public bool[] HasSwitchRoute { get; } = new bool[nodes];

        public bool[] HasPortRouteAtParent { get; } = new bool[nodes];
    }

    /// <summary>
    /// What making one child's port a control point would save upstream. The lowest rank saves most for each entry.
    /// </summary>
    private readonly record struct PortOffer(double Rank, int Child, double Saving) : IComparable<PortOffer>
    {
        public int CompareTo(PortOffer other) => Rank != other.Rank ? Rank.CompareTo(other.Rank) : Child - other.Child;
    }
}
