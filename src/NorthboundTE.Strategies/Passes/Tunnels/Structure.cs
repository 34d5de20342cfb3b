using NorthboundTE.Strategies.Papers.Tunnels;
using NorthboundTE.Strategies.Paths;
using NorthboundTE.Strategies.State.Tunnels;

namespace NorthboundTE.Strategies.Passes.Tunnels;

/// <summary>
/// One trial of the <see cref="StructureSolver"/>: a Steiner tree of trunks from a break-point to the last switches,
/// and one of feeders from the first switches to the break-point. A bundle follows the feeders only until it meets its
/// trunk.
/// </summary>
internal sealed class Structure
{
    /// <summary>
    /// Up to this much is added to each link's price at random, so that each trial breaks ties another way.
    /// </summary>
    private const double PriceNoise = 0.2;

    /// <summary>The part of a link's price that stands for its rule.</summary>
    private const double RulePrice = 1;

    private readonly Graph _graph;
    private readonly Headroom _headroom;
    private readonly PathFinder _finder;
    private readonly int _breakPoint;
    private readonly double[] _prices;
    private readonly int[] _trunkInto;
    private readonly int[] _feederFrom;
    private readonly Dictionary<int, int[]> _trunkTo = [];
    private readonly HashSet<int> _linksWithRules = [];

    /// <param name="typicalRate">
    /// A link without room for this many bit/s is used only where there is no other way.
    /// </param>
    public Structure(Headroom headroom, int breakPoint, double typicalRate, Random noise)
    {
        _graph = headroom.Graph;
        _headroom = headroom;
        _finder = new PathFinder(_graph);
        _breakPoint = breakPoint;
        _trunkInto = Graph.NoneFor(_graph.SwitchCount);
        _feederFrom = Graph.NoneFor(_graph.SwitchCount);
        _prices = new double[_graph.LinkCount];
        for (var link = 0; link < _prices.Length; link++)
        {
            var price = headroom.Price(link) + (PriceNoise * noise.NextDouble());
            _prices[link] = headroom.Admits(link, typicalRate) ? price : price * _graph.SwitchCount;
        }
    }

    /// <summary>The bundles that it takes.</summary>
    public List<RoutedBundle> Routed { get; } = [];

    /// <summary>The less, the better: most bundles, then fewest rules, then fewest hops.</summary>
    public (int, int, int) Score =>
        (-Routed.Count, _linksWithRules.Count, Routed.Sum(routed => routed.Path.Links.Length));

    /// <summary>Takahashi and Matsuyama's way: the switch nearest to the tree joins it next.</summary>
    public void GrowTrunks(int[] egresses)
    {
        var network = _graph.Network;
        var hopsFromTree = egresses.ToDictionary(egress => egress, egress => network.HopsTo(egress)[_breakPoint]);
        while (hopsFromTree.Count > 0)
        {
            var nearest = hopsFromTree.MinBy(egress => (egress.Value, egress.Key)).Key;
            hopsFromTree.Remove(nearest);
            if (_finder.Cheapest(_breakPoint, nearest, TrunkCost) is not { } trunk)
            {
                continue;
            }

            _trunkTo[nearest] = trunk;
            foreach (var link in trunk.Where(link => _trunkInto[_graph.To[link]] == Graph.None))
            {
                _trunkInto[_graph.To[link]] = link;
                foreach (var (egress, hops) in hopsFromTree)
                {
                    hopsFromTree[egress] = Math.Min(hops, network.HopsTo(egress)[_graph.To[link]]);
                }
            }
        }
    }

    public void GrowFeeders(IEnumerable<int> ingresses)
    {
        foreach (var ingress in ingresses)
        {
            var feeder = _finder.Cheapest(ingress, _breakPoint, FeederCost) ?? [];
            foreach (var link in feeder.Skip(1))
            {
                _feederFrom[_graph.From[link]] = link;
            }
        }
    }

    /// <summary>
    /// Takes a bundle on the path that adds the fewest rules, if any has room and is within its bounds.
    /// </summary>
    public void Add(Bundle bundle)
    {
        var usable = PathsOf(bundle)
            .Where(path => _headroom.Admits(path.Links, bundle.Rate) && bundle.Tolerates(path.Links));
        if (usable.MinBy(path => (AddedRules(path), path.Links.Length)) is { } best)
        {
            Routed.Add(new RoutedBundle(bundle, best));
            _headroom.Add(best.Links, bundle.Rate);
            _linksWithRules.UnionWith(best.Links.Skip(1));
        }
    }

    /// <summary>
    /// A switch has one link in a tree. Once that is chosen, it is nearly free and any other is barred.
    /// </summary>
    private static double CostInTree(int link, int treeLink, double price)
    {
        if (treeLink == Graph.None)
        {
            return price;
        }

        return treeLink == link ? FewLinks.ReuseCost : double.PositiveInfinity;
    }

    private double TrunkCost(int arrival, int link) => CostInTree(link, _trunkInto[_graph.To[link]], _prices[link]);

    // The first link costs no rule, as the entry rule serves, and nor does one that a trunk takes too.
    private double FeederCost(int arrival, int link)
    {
        if (arrival == Graph.None)
        {
            return _prices[link] - RulePrice;
        }

        var price = _trunkInto[_graph.To[link]] == link ? _prices[link] - RulePrice : _prices[link];
        return CostInTree(link, _feederFrom[_graph.From[link]], price);
    }

    private int AddedRules(TunnelPath path) => path.Links.Skip(1).Count(link => !_linksWithRules.Contains(link));

    private IEnumerable<TunnelPath> PathsOf(Bundle bundle)
    {
        if (!_trunkTo.TryGetValue(bundle.Egress, out var trunk))
        {
            return [];
        }

        if (PlaceOn(trunk, bundle.Ingress) is { } start)
        {
            return [new TunnelPath([], trunk, start)];
        }

        return _graph.Out[bundle.Ingress].Select(first => FollowFeeders(first, trunk)).OfType<TunnelPath>();
    }

    /// <summary>Null if the feeders from this link end, or turn back, before they meet the trunk.</summary>
    private TunnelPath? FollowFeeders(int firstLink, int[] trunk)
    {
        var ingress = _graph.From[firstLink];
        var feeder = new List<int>();
        for (
            var link = firstLink;
            link != Graph.None && _graph.To[link] != ingress;
            link = _feederFrom[_graph.To[link]]
        )
        {
            feeder.Add(link);
            if (PlaceOn(trunk, _graph.To[link]) is { } joinsAt)
            {
                return new TunnelPath([.. feeder], trunk, joinsAt);
            }
        }

        return null;
    }

    /// <summary>The number of a trunk's links before a switch, if it passes that switch.</summary>
    private int? PlaceOn(int[] trunk, int @switch)
    {
        if (@switch == _breakPoint)
        {
            return 0;
        }

        var arrival = Array.IndexOf(trunk, _trunkInto[@switch]);
        return arrival >= 0 ? arrival + 1 : null;
    }
}
