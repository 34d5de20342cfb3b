using NorthboundTE.Strategies.Routing;

namespace NorthboundTE.Strategies.Tunnels;

/// <summary>
/// The default solver. A structure costs one rule for each link that it uses, so instead of finding structures among finished paths, this
/// builds them: a Steiner tree of trunks from a break-point to the last switches, and one of feeders from the first switches to the
/// break-point. A bundle follows the feeders only until it meets its trunk. Those that would break the ceiling wait for the next structure.
/// </summary>
internal sealed class StructureSearch
{
    private const int MostTrials = 48;

    /// <summary>Links looked at for one structure, roughly. Work, not time, is rationed, so that the plan is the same on any machine.</summary>
    private const int Work = 2_000_000;

    /// <summary>A structure that takes a smaller share of the waiting bundles ends the search.</summary>
    private const double LeastShare = 0.01;

    private readonly Graph _graph;
    private readonly Headroom _headroom;
    private readonly PathFinder _finder;
    private readonly int _breakPoint;
    private readonly double[] _price;
    private readonly int[] _trunkInto;
    private readonly int[] _feederFrom;
    private readonly Dictionary<int, int[]> _trunkTo = [];
    private readonly HashSet<int> _ruled = [];
    private readonly List<(Bundle Bundle, Course Course)> _placed = [];

    // Noise in the prices makes each trial break ties another way.
    private StructureSearch(Headroom headroom, int breakPoint, double typicalRate, Random noise)
    {
        (_graph, _headroom, _breakPoint, _finder) = (
            headroom.Graph,
            headroom,
            breakPoint,
            new PathFinder(headroom.Graph)
        );
        _price =
        [
            .. _graph.From.Select(
                (_, link) =>
                    (headroom.Price(link) + (0.2 * noise.NextDouble()))
                    * (headroom.Admits(link, typicalRate) ? 1 : _graph.SwitchCount)
            ),
        ];
        _trunkInto = [.. Enumerable.Repeat(Graph.None, _graph.SwitchCount)];
        _feederFrom = [.. _trunkInto];
    }

    /// <summary>Places bundles in structures and books their load. Those left over are not worth a structure, or fit in none.</summary>
    public static List<(Bundle Bundle, Course Course)[]> Build(
        Problem problem,
        Headroom headroom,
        IEnumerable<Bundle> bundles
    )
    {
        var (structures, waiting) = (
            new List<(Bundle, Course)[]>(),
            bundles.OrderByDescending(bundle => bundle.Rate).ToArray()
        );
        while (waiting.Length > 0 && !(structures.Count > 0 && problem.Hurry.IsCancellationRequested))
        {
            var best = BestOfTrials(problem, headroom, waiting, seed: structures.Count * MostTrials)._placed;
            if (best.Count <= LeastShare * waiting.Length)
            {
                break;
            }

            structures.Add([.. best]);
            best.ForEach(placed => headroom.Add(placed.Course.Path, placed.Bundle.Rate));
            waiting = [.. waiting.Except(best.Select(placed => placed.Bundle))];
        }

        return structures;
    }

    private static StructureSearch BestOfTrials(Problem problem, Headroom headroom, Bundle[] bundles, int seed)
    {
        var (network, graph) = (problem.Network, headroom.Graph);
        int[] ingresses = [.. bundles.Select(bundle => bundle.Ingress).Distinct()],
            egresses = [.. bundles.Select(bundle => bundle.Egress).Distinct()];
        var trials = (int)
            Math.Clamp(
                Work / (((long)(ingresses.Length + egresses.Length) * graph.LinkCount) + (50L * bundles.Length)),
                2,
                MostTrials
            );
        var central = Enumerable
            .Range(0, graph.SwitchCount)
            .Where(at => graph.Out[at].Length > 0)
            .OrderBy(at => graph.Out[at].Max(headroom.On) < bundles[^1].Rate)
            .ThenBy(at =>
                ingresses.Sum(from => (long)network.HopsTo(at)[from]) + egresses.Sum(to => (long)network.HopsTo(to)[at])
            )
            .ThenByDescending(at => graph.Out[at].Sum(headroom.On))
            .Take((trials + 1) / 2)
            .ToArray();

        return Enumerable
            .Range(0, trials)
            .AsParallel()
            .AsOrdered()
            .Select(trial =>
            {
                var search = new StructureSearch(
                    headroom.Copy(),
                    central[trial % central.Length],
                    bundles[bundles.Length / 2].Rate,
                    new Random(seed + trial)
                );
                search.GrowTrunks(problem, egresses);
                search.GrowFeeders(
                    ingresses.OrderBy(from =>
                        (trial < central.Length ? -1L : 1) * network.HopsTo(search._breakPoint)[from]
                    )
                );
                Array.ForEach(bundles, search.Place);
                return search;
            })
            .ToArray()
            .MinBy(search =>
                (-search._placed.Count, search._ruled.Count, search._placed.Sum(placed => placed.Course.Path.Length))
            )!;
    }

    /// <summary>Takahashi and Matsuyama's way: the switch nearest to the tree joins it next.</summary>
    private void GrowTrunks(Problem problem, int[] egresses)
    {
        var gaps = egresses.ToDictionary(egress => egress, egress => problem.Network.HopsTo(egress)[_breakPoint]);
        while (gaps.Count > 0)
        {
            var nearest = gaps.MinBy(gap => (gap.Value, gap.Key)).Key;
            gaps.Remove(nearest);
            if (
                _finder.Cheapest(_breakPoint, nearest, (_, link) =>
                    CostInTree(link, _trunkInto[_graph.To[link]], _price[link])
                )
                is not { } trunk
            )
            {
                continue;
            }

            _trunkTo[nearest] = trunk;
            foreach (var link in trunk.Where(link => _trunkInto[_graph.To[link]] == Graph.None))
            {
                _trunkInto[_graph.To[link]] = link;
                foreach (var (egress, gap) in gaps)
                {
                    gaps[egress] = Math.Min(gap, problem.Network.HopsTo(egress)[_graph.To[link]]);
                }
            }
        }
    }

    // The first link costs no rule, as the tagging rule serves, and nor does one that a trunk takes too.
    private void GrowFeeders(IEnumerable<int> ingresses)
    {
        foreach (var ingress in ingresses)
        {
            var feeder = _finder.Cheapest(ingress, _breakPoint, (arrival, link) =>
                arrival == Graph.None
                    ? _price[link] - 1
                    : CostInTree(
                        link,
                        _feederFrom[_graph.From[link]],
                        _price[link] - (_trunkInto[_graph.To[link]] == link ? 1 : 0)
                    )
            );
            foreach (var link in feeder?.Skip(1) ?? [])
            {
                _feederFrom[_graph.From[link]] = link;
            }
        }
    }

    private static double CostInTree(int link, int treeLink, double price) =>
        treeLink == Graph.None ? price
        : treeLink == link ? FewLinks.Reuse
        : double.PositiveInfinity;

    private void Place(Bundle bundle)
    {
        var fitting = Courses(bundle)
            .Where(course => _headroom.Admits(course.Path, bundle.Rate) && bundle.Tolerates(course.Path));
        if (
            fitting.MinBy(course => (course.Path.Skip(1).Count(link => !_ruled.Contains(link)), course.Path.Length)) is
            { } best
        )
        {
            _placed.Add((bundle, best));
            _headroom.Add(best.Path, bundle.Rate);
            _ruled.UnionWith(best.Path.Skip(1));
        }
    }

    private IEnumerable<Course> Courses(Bundle bundle)
    {
        if (!_trunkTo.TryGetValue(bundle.Egress, out var trunk))
        {
            yield break;
        }

        if (PlaceOnTrunk(bundle.Ingress) is >= 0 and var start)
        {
            yield return new Course([], trunk, start);
            yield break;
        }

        foreach (var first in _graph.Out[bundle.Ingress])
        {
            var feeder = new List<int>();
            for (
                var link = first;
                link != Graph.None && _graph.To[link] != bundle.Ingress;
                link = _feederFrom[_graph.To[link]]
            )
            {
                feeder.Add(link);
                if (PlaceOnTrunk(_graph.To[link]) is >= 0 and var joinsAt)
                {
                    yield return new Course([.. feeder], trunk, joinsAt);
                    break;
                }
            }
        }

        int PlaceOnTrunk(int at) =>
            at == _breakPoint ? 0
            : Array.IndexOf(trunk, _trunkInto[at]) is >= 0 and var hop ? hop + 1
            : -1;
    }
}
