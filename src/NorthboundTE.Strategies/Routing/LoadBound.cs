namespace NorthboundTE.Strategies.Routing;

/// <summary>
/// A proven floor under the busiest link. Put any price on each link: however flows are split, together they pay at least what their
/// cheapest paths cost, and the links can take in at most the peak times the price of their whole capacity.
/// </summary>
internal sealed class LoadBound
{
    private const int MostRounds = 60;

    /// <summary>Links looked at in all rounds, at most.</summary>
    private const int WorkInPursuit = 10_000_000;

    private readonly Workload _workload;
    private readonly (int Root, double[] Entering)[] _demands;

    public LoadBound(Workload workload)
    {
        _workload = workload;
        _demands =
        [
            .. workload
                .Problem.Destinations.GroupBy(host => workload.Root[host])
                .Select(hosts =>
                {
                    var entering = new double[workload.Graph.SwitchCount];
                    foreach (var flow in hosts.SelectMany(host => workload.FlowsTo[host]))
                    {
                        entering[workload.Ingress[flow]] += workload.Problem.Flows[flow].Rate;
                    }

                    return (hosts.Key, entering);
                }),
        ];
    }

    public double Value { get; private set; }

    /// <summary>Whether a peak is so near the bound that searching on is pointless.</summary>
    public bool IsMetBy(double peak) => peak <= (Value * 1.0005) + 1e-9;

    public void Tighten(double[] prices)
    {
        var graph = _workload.Graph;
        var paid = _workload.Map(_demands, demand =>
        {
            var (distance, total) = (new PathFinder(graph).DistancesTo(demand.Root, prices), 0.0);
            for (var at = 0; at < distance.Length; at++)
            {
                total += demand.Entering[at] > 0 ? demand.Entering[at] * distance[at] : 0;
            }

            return total;
        });
        var takings = prices.Zip(graph.Capacity, (price, capacity) => price * capacity).Sum();
        var background = prices.Zip(_workload.Problem.Background, (price, load) => price * load).Sum();
        Value = takings > 0 ? Math.Max(Value, (paid.Sum() + background) / takings) : Value;
    }

    /// <summary>Prices only the links within <paramref name="margin"/> of the peak, and all alike: exact where they form a cut.</summary>
    public void TightenByCut(double[] load, double margin)
    {
        var (graph, peak) = (_workload.Graph, _workload.Graph.Peak(load));
        Tighten([.. load.Select((bits, link) => bits / graph.Capacity[link] >= peak * (1 - margin) ? 1.0 : 0)]);
    }

    /// <summary>
    /// For when no search has left good prices behind. Balances a splittable copy of the traffic by Frank and Wolfe's method,
    /// shifting a share of every flow to its cheapest path in each round; the prices on the way approach the best there are.
    /// </summary>
    public void Pursue(double[] achieved)
    {
        var (graph, load) = (_workload.Graph, achieved);
        var (peak, rounds) = (
            graph.Peak(achieved),
            Math.Min(MostRounds, WorkInPursuit / (1 + (_demands.Length * graph.LinkCount)))
        );
        for (
            var round = 0;
            round < rounds
                && Value < 0.99 * Math.Min(peak, graph.Peak(load))
                && !_workload.Problem.Hurry.IsCancellationRequested;
            round++
        )
        {
            var congestion = new Congestion(graph, load);
            congestion.Focus(8.0 + round);
            Tighten(congestion.Prices);
            var (from, towards) = (load, LoadOnCheapestPaths(congestion.Prices));
            var share = Enumerable
                .Range(0, 12)
                .Select(halvings => Math.Pow(0.5, halvings))
                .MinBy(share =>
                    Enumerable
                        .Range(0, from.Length)
                        .Sum(link => congestion.CostOf(link, share * (towards[link] - from[link])))
                );
            load = [.. from.Zip(towards, (a, b) => a + (share * (b - a)))];
        }

        TightenByCut(load, 0.02);
    }

    private double[] LoadOnCheapestPaths(double[] prices)
    {
        var (graph, load) = (_workload.Graph, _workload.Problem.Background.ToArray());
        var finder = new PathFinder(graph);
        foreach (var (root, entering) in _demands)
        {
            finder.DistancesTo(root, prices);
            for (var source = 0; source < entering.Length; source++)
            {
                for (
                    var link = finder.LinkFrom(source);
                    entering[source] > 0 && link != Graph.None;
                    link = finder.LinkFrom(graph.To[link])
                )
                {
                    load[link] += entering[source];
                }
            }
        }

        return load;
    }
}
