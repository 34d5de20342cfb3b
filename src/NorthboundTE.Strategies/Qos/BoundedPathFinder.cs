using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Strategies.Routing;

namespace NorthboundTE.Strategies.Qos;

/// <summary>
/// The cheapest path within a delay and a loss bound, by label setting. A label is one way to reach a switch. It is dropped if another is
/// as good in cost, delay and loss, or if even the best way on would break a bound. Loss adds up as -ln(1 - loss).
/// </summary>
internal sealed class BoundedPathFinder(Network network, Graph graph)
{
    /// <summary>Beyond this many labels the cost is given up, and any path within the bounds will do.</summary>
    private const int MostLabels = 5_000;

    private const double Rounding = 1e-12;

    private readonly PathFinder _finder = new(graph);
    private readonly Dictionary<int, (double[] Delay, double[] Loss)> _leastTo = [];

    public double[] Delays { get; } = [.. network.Links.Select(link => link.Delay)];

    /// <summary>Of each link, in the form that adds up. Finite even where all is lost.</summary>
    public double[] Losses { get; } = [.. network.Links.Select(link => Math.Min(Additive(link.Loss), 100))];

    public double DelayOf(int[] path) => path.Sum(link => Delays[link]);

    public double LossOf(int[] path) =>
        1 - path.Aggregate(1.0, (share, link) => share * (1 - network.Links[link].Loss));

    public bool Allows(FlowTerms terms, int[] path) =>
        terms is { MaxDelay: null, MaxLoss: null } || terms.Allow(DelayOf(path), LossOf(path));

    /// <summary>Null if no path of finite cost keeps within the bounds.</summary>
    public int[]? Cheapest(int source, int target, FlowTerms terms, PathFinder.StepCost cost) =>
        _finder.Cheapest(source, target, cost) is var unbounded && (unbounded is null || Allows(terms, unbounded))
            ? unbounded
        : TrySearch(source, target, terms, cost, MostLabels, out var path) ? path
        : TrySearch(
            source,
            target,
            terms,
            (arrival, link) => double.IsFinite(cost(arrival, link)) ? 0 : double.PositiveInfinity,
            int.MaxValue,
            out path
        )
            ? path
        : null;

    private static double Additive(double loss) => -Math.Log(1 - Math.Min(loss, 1));

    private bool TrySearch(
        int source,
        int target,
        FlowTerms terms,
        PathFinder.StepCost cost,
        int labels,
        out int[]? path
    )
    {
        if (!_leastTo.TryGetValue(target, out var least))
        {
            _leastTo[target] = least = (
                [.. _finder.DistancesTo(target, Delays)],
                [.. _finder.DistancesTo(target, Losses)]
            );
        }

        var (maxDelay, maxLoss) = ((terms.MaxDelay ?? 0) + Rounding, Additive(terms.MaxLoss ?? 0) + Rounding);
        var (delayCounts, lossCounts) = (terms.MaxDelay is null ? 0 : 1, terms.MaxLoss is null ? 0 : 1);
        var settled = new List<Label>?[graph.SwitchCount];
        var frontier = new PriorityQueue<Label, (double, double, double)>([
            (new Label(null, Graph.None, source, 0, 0, 0), (0, 0, 0)),
        ]);
        while (frontier.TryDequeue(out var label, out _) && labels > 0)
        {
            if (label.At == target)
            {
                path = label.Path();
                return true;
            }

            // Labels are settled from the cheapest up, so only delay and loss are left to compare. This also rules out loops.
            if ((settled[label.At] ??= []).Exists(other => other.Delay <= label.Delay && other.Loss <= label.Loss))
            {
                continue;
            }

            labels--;
            settled[label.At]!.Add(label);
            foreach (var link in graph.Out[label.At])
            {
                var (to, delay, loss) = (
                    graph.To[link],
                    label.Delay + (delayCounts * Delays[link]),
                    label.Loss + (lossCounts * Losses[link])
                );
                if (
                    delay + (delayCounts * least.Delay[to]) <= maxDelay
                    && loss + (lossCounts * least.Loss[to]) <= maxLoss
                    && label.Cost + cost(label.Link, link) is var total
                    && double.IsFinite(total)
                )
                {
                    frontier.Enqueue(new Label(label, link, to, total, delay, loss), (total, delay, loss));
                }
            }
        }

        path = null;
        return labels > 0;
    }

    private sealed record Label(Label? Before, int Link, int At, double Cost, double Delay, double Loss)
    {
        public int[] Path() => Before is null ? [] : [.. Before.Path(), Link];
    }
}
