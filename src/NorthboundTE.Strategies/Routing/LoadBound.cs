namespace NorthboundTE.Strategies.Routing;

/// <summary>
/// A proven floor under the busiest link. Put any price on each link: however flows are split, together they pay at least what their
/// cheapest paths cost, and the links can take in at most the peak times the price of their whole capacity.
/// </summary>
internal sealed class LoadBound
{
    private readonly Workload _workload;
    private readonly (int Root, double[] Entering)[] _demands;

    public LoadBound(Workload workload)
    {
        _workload = workload;
        _demands = [.. workload.Problem.Destinations.GroupBy(host => workload.Root[host]).Select(hosts =>
        {
            var entering = new double[workload.Graph.SwitchCount];
            foreach (var flow in hosts.SelectMany(host => workload.FlowsTo[host]))
            {
                entering[workload.Ingress[flow]] += workload.Problem.Flows[flow].Rate;
            }

            return (hosts.Key, entering);
        })];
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
}
