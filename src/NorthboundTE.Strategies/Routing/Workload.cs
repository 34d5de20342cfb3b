using NorthboundTE.Core.Rules;

namespace NorthboundTE.Strategies.Routing;

/// <summary>A problem's flows as flat arrays for the inner loops. A flow is its index in <see cref="Problem.Flows"/>.</summary>
internal sealed class Workload
{
    /// <summary>In bit/s. With a floor under the rates, flows of unknown rate are spread by their number.</summary>
    private const double LeastWeight = 1e-3;

    public Workload(Problem problem)
    {
        var (network, flows) = (problem.Network, problem.Flows);
        Problem = problem;
        Graph = new Graph(network);
        Ingress = [.. flows.Select(flow => network.SwitchOf(flow.Source))];
        Destination = [.. flows.Select(flow => flow.Destination)];
        Weight = [.. flows.Select(flow => Math.Max(flow.Rate, LeastWeight))];
        Root = [.. network.Hosts.Select(host => host.Location.Switch)];

        var byDestination = Enumerable.Range(0, flows.Count).ToLookup(flow => Destination[flow]);
        FlowsTo = [.. Root.Select((_, host) => byDestination[host].ToArray())];

        var controlled = problem.Settings.Control.Select(selector => selector.In(network)).ToArray();
        MustControl =
        [
            .. flows.Select(flow =>
                controlled.Length == 0 || Array.Exists(controlled, traffic => traffic.Touches(flow))
            ),
        ];
        Wider = FindWiderFlows();
        Encloses = new bool[flows.Count];
        foreach (var wider in Wider.Values.SelectMany(wider => wider))
        {
            Encloses[wider] = true;
        }
    }

    public Problem Problem { get; }

    public Graph Graph { get; }

    public int Count => Ingress.Length;

    /// <summary>The switch at which each flow enters.</summary>
    public int[] Ingress { get; }

    /// <summary>The host that each flow goes to.</summary>
    public int[] Destination { get; }

    public double[] Weight { get; }

    /// <summary>The switch of each host.</summary>
    public int[] Root { get; }

    /// <summary>The flows to each host.</summary>
    public int[][] FlowsTo { get; }

    public bool[] MustControl { get; }

    /// <summary>For the few flows that have any: the flows whose rules, of lower priority, match its packets too.</summary>
    public Dictionary<int, int[]> Wider { get; }

    /// <summary>Whether a flow's rules would drag a narrower flow along. Such a flow stays on its default route.</summary>
    public bool[] Encloses { get; }

    public int Egress(int flow) => Root[Destination[flow]];

    public bool MayMove(int flow) => Problem.FixedPaths[flow] is null && !Encloses[flow];

    /// <summary>Works on each item, on all cores if there are flows enough to repay starting threads. Results come in the items' order.</summary>
    public TResult[] Map<T, TResult>(IReadOnlyList<T> items, Func<T, TResult> work)
    {
        if (Count < 5_000)
        {
            return [.. items.Select(work)];
        }

        var results = new TResult[items.Count];
        Parallel.For(0, results.Length, index => results[index] = work(items[index]));
        return results;
    }

    private Dictionary<int, int[]> FindWiderFlows()
    {
        var flows = Problem.Flows;
        var ranks = flows.Select(flow => Priorities.OfFlow(flow.Key)).ToArray();
        var narrowest = ranks.DefaultIfEmpty().Max();
        var wide = Enumerable
            .Range(0, Count)
            .Where(flow => ranks[flow] < narrowest)
            .ToLookup(flow => (flows[flow].Source, flows[flow].Destination));
        return Enumerable
            .Range(0, wide.Count == 0 ? 0 : Count)
            .Select(flow =>
                (
                    Flow: flow,
                    Wider: wide[(flows[flow].Source, flows[flow].Destination)]
                        .Where(other => ranks[other] < ranks[flow] && flows[other].Key.Overlaps(flows[flow].Key))
                        .ToArray()
                )
            )
            .Where(pair => pair.Wider.Length > 0)
            .ToDictionary(pair => pair.Flow, pair => pair.Wider);
    }
}
