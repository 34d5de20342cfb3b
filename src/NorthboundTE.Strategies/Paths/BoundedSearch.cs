using NorthboundTE.Core.Traffic;

namespace NorthboundTE.Strategies.Paths;

/// <summary>
/// The cheapest path within a delay, a loss and a hop bound, by label setting. A label is one way to reach a switch. It
/// is dropped if another is as good in cost, delay, loss and hops, or if even the best way on would break a bound.
/// </summary>
internal sealed class BoundedSearch(Graph graph, PathFinder finder)
{
    /// <summary>Beyond this many labels the cost is given up, and any path within the bounds will do.</summary>
    private const int MostLabels = 5_000;

    /// <summary>A path exactly at its bound must not fail for a rounding error.</summary>
    private const double Rounding = 1e-12;

    /// <summary>
    /// The additive loss of a link that loses everything. It is finite, so that sums can be compared.
    /// </summary>
    private const double TotalLoss = 100;

    private readonly double[] _losses = AdditiveLosses(graph);
    private readonly Dictionary<int, LeastToGo> _leastToGo = [];

    /// <summary>Each link's loss in a form that adds up along a path: -ln(1 - loss).</summary>
    public static double[] AdditiveLosses(Graph graph) =>
        [.. graph.Network.Links.Select(link => Math.Min(Additive(link.Loss), TotalLoss))];

    /// <summary>Null if no path of finite cost keeps within the bounds.</summary>
    public int[]? Cheapest(int source, int target, FlowTerms bounds, StepCost cost)
    {
        if (TrySearch(source, target, bounds, cost, MostLabels, out var path))
        {
            return path;
        }

        TrySearch(source, target, bounds, FreeUnlessBarred, int.MaxValue, out path);
        return path;

        double FreeUnlessBarred(int arrival, int link) =>
            double.IsFinite(cost(arrival, link)) ? 0 : double.PositiveInfinity;
    }

    private static double Additive(double loss) => -Math.Log(1 - Math.Min(loss, 1));

    /// <summary>False if the labels ran out before the search came to an answer.</summary>
    private bool TrySearch(int source, int target, FlowTerms bounds, StepCost cost, int labelsLeft, out int[]? path)
    {
        var toGo = LeastToGoTo(target);
        var maxDelay = (bounds.MaxDelay ?? 0) + Rounding;
        var maxLoss = Additive(bounds.MaxLoss ?? 0) + Rounding;

        // A measure without a bound counts as zero, so that it keeps no label alive.
        var delayFactor = bounds.MaxDelay is null ? 0 : 1;
        var lossFactor = bounds.MaxLoss is null ? 0 : 1;
        var hopFactor = bounds.MaxHops is null ? 0 : 1;

        var settled = new List<Label>?[graph.SwitchCount];
        var frontier = new PriorityQueue<Label, (double Cost, double Delay, double Loss)>();
        frontier.Enqueue(new Label(null, Graph.None, source, 0, 0, 0, 0), default);
        while (labelsLeft > 0 && frontier.TryDequeue(out var label, out _))
        {
            if (label.Switch == target)
            {
                path = label.Path();
                return true;
            }

            if (!TrySettle(label, settled))
            {
                continue;
            }

            labelsLeft--;
            foreach (var link in graph.Out[label.Switch])
            {
                var next = graph.To[link];
                var delay = label.Delay + (delayFactor * graph.Delay[link]);
                var loss = label.Loss + (lossFactor * _losses[link]);
                var meetsDelay = delay + (delayFactor * toGo.Delay[next]) <= maxDelay;
                var meetsLoss = loss + (lossFactor * toGo.Loss[next]) <= maxLoss;
                var hops = label.Hops + hopFactor;
                var meetsHops = !((long)hops + graph.Network.HopsTo(target)[next] > bounds.MaxHops);
                var total =
                    meetsDelay && meetsLoss && meetsHops
                        ? label.Cost + cost(label.Link, link)
                        : double.PositiveInfinity;
                if (double.IsFinite(total))
                {
                    frontier.Enqueue(new Label(label, link, next, total, delay, loss, hops), (total, delay, loss));
                }
            }
        }

        path = null;
        return labelsLeft > 0;
    }

    // Labels are settled from the cheapest up, so only their other measures are left to compare. This also rules out
    // loops.
    private static bool TrySettle(Label label, List<Label>?[] settled)
    {
        var rivals = settled[label.Switch] ?? [];
        if (rivals.Exists(other => other.Delay <= label.Delay && other.Loss <= label.Loss && other.Hops <= label.Hops))
        {
            return false;
        }

        rivals.Add(label);
        settled[label.Switch] = rivals;
        return true;
    }

    private LeastToGo LeastToGoTo(int target)
    {
        if (!_leastToGo.TryGetValue(target, out var least))
        {
            var delay = finder.DistancesTo(target, graph.Delay).ToArray();
            var loss = finder.DistancesTo(target, _losses).ToArray();
            least = new LeastToGo(delay, loss);
            _leastToGo[target] = least;
        }

        return least;
    }

    /// <summary>The least delay and the least additive loss from each switch to one target.</summary>
    private sealed record LeastToGo(double[] Delay, double[] Loss);

    private sealed record Label(Label? Previous, int Link, int Switch, double Cost, double Delay, double Loss, int Hops)
    {
        public int[] Path() => Previous is null ? [] : [.. Previous.Path(), Link];
    }
}
