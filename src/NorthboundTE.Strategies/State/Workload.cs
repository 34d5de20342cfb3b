using NorthboundTE.Core.Rules;
using NorthboundTE.Strategies.Codec;
using NorthboundTE.Strategies.Paths;
using NorthboundTE.Strategies.Problems;

namespace NorthboundTE.Strategies.State;

/// <summary>
/// What one run of the passes works on: a problem's flows as flat arrays for the inner loops, the routing that is
/// installed for them, and the findings so far. A flow is its index in <see cref="Problem.Flows"/>.
/// </summary>
internal sealed class Workload
{
    /// <summary>In bit/s. With a floor under the rates, flows of unknown rate are spread by their number.</summary>
    private const double LeastWeight = 1e-3;

    /// <summary>With fewer flows, starting threads costs more than it saves.</summary>
    private const int LeastFlowsForThreads = 5_000;

    private InstalledRouting? _installed;
    private PairIndex? _pairs;

    public Workload(Problem problem)
    {
        var network = problem.Network;
        var flows = problem.Flows;
        Problem = problem;
        Graph = problem.Graph;
        Finder = new PathFinder(Graph);
        Findings = new Findings(this);
        SwitchOf = [.. network.Hosts.Select(host => host.Location.Switch)];
        Ingress = new int[flows.Count];
        Destination = new int[flows.Count];
        Rate = new double[flows.Count];
        Weight = new double[flows.Count];
        Key = new Match[flows.Count];
        Priority = new int[flows.Count];

        // In one pass, as a million flows take longer to fetch from memory than to look at.
        for (var index = 0; index < flows.Count; index++)
        {
            var flow = flows[index];
            Ingress[index] = SwitchOf[flow.Source];
            Destination[index] = problem.Blocks.LeaderOf(flow.Destination);
            Rate[index] = flow.Rate;
            Weight[index] = Math.Max(flow.Rate, LeastWeight);
            Key[index] = flow.Key;
            Priority[index] = Priorities.OfFlow(flow.Key);
            HasBounds |= flow.Terms.HasBounds;
        }

        FlowsTo = GroupByDestination();
        MustCount = FindFlowsToCount();
        WiderFlows = FindWiderFlows();
        EnclosesOthers = new bool[Count];
        foreach (var wider in WiderFlows.Values.SelectMany(wider => wider))
        {
            EnclosesOthers[wider] = true;
        }
    }

    public Problem Problem { get; }

    public Graph Graph { get; }

    /// <summary>For the calling thread only. Work given to <see cref="Map"/> needs a finder of its own.</summary>
    public PathFinder Finder { get; }

    public Findings Findings { get; }

    public InstalledRouting Installed => _installed ??= new InstalledRouting(this);

    public PairIndex Pairs => _pairs ??= new PairIndex(this);

    public int Count => Ingress.Length;

    public IEnumerable<int> AllFlows => Enumerable.Range(0, Count);

    /// <summary>The switch at which each flow enters.</summary>
    public int[] Ingress { get; }

    /// <summary>The host whose tree each flow follows: its own, or the leader of its block.</summary>
    public int[] Destination { get; }

    /// <summary>The bit/s that each flow sends.</summary>
    public double[] Rate { get; }

    /// <summary>The bit/s that each flow is booked with.</summary>
    public double[] Weight { get; }

    /// <summary>The match of each flow's own rules.</summary>
    public Match[] Key { get; }

    /// <summary>The priority of each flow's own rules.</summary>
    public int[] Priority { get; }

    /// <summary>The switch of each host.</summary>
    public int[] SwitchOf { get; }

    /// <summary>The flows to each host.</summary>
    public int[][] FlowsTo { get; }

    /// <summary>Whether each flow should pass a rule of its own.</summary>
    public bool[] MustCount { get; }

    /// <summary>
    /// For the few flows that have any: the flows whose rules, of lower priority, match its packets too.
    /// </summary>
    public Dictionary<int, int[]> WiderFlows { get; }

    /// <summary>Whether each flow's rules would drag a narrower flow along. Such a flow is not moved.</summary>
    public bool[] EnclosesOthers { get; }

    /// <summary>Whether any flow has a bound.</summary>
    public bool HasBounds { get; }

    public int Egress(int flow) => SwitchOf[Destination[flow]];

    public bool MayMove(int flow) => Problem.FixedPaths[flow] is null && !EnclosesOthers[flow];

    /// <summary>Whether a flow only stands for traffic that no rule counts.</summary>
    public bool IsHiddenPair(int flow) =>
        Problem.HiddenPairs.Count > 0 && Problem.HiddenPairs.Contains(Problem.Flows[flow]);

    public int[] SwitchesOn(int flow, int[] path) => Graph.SwitchesOn(Ingress[flow], path);

    public bool IsWithinBounds(int flow, int[] path) => Graph.IsWithin(Problem.Flows[flow].Terms, path);

    /// <summary>Null if no path of finite cost keeps within the flow's bounds.</summary>
    public int[]? CheapestWithinBounds(int flow, StepCost cost) =>
        Finder.CheapestWithin(Problem.Flows[flow].Terms, Ingress[flow], Egress(flow), cost);

    /// <summary>Works on each item, on all cores where that pays. Results come in the items' order.</summary>
    public TResult[] Map<T, TResult>(IReadOnlyList<T> items, Func<T, TResult> work)
    {
        if (Count < LeastFlowsForThreads)
        {
            return [.. items.Select(work)];
        }

        var results = new TResult[items.Count];
        Parallel.For(0, results.Length, index => results[index] = work(items[index]));
        return results;
    }

    private int[][] GroupByDestination()
    {
        var flowsTo = Array.ConvertAll(SwitchOf, _ => new List<int>());
        for (var flow = 0; flow < Count; flow++)
        {
            flowsTo[Destination[flow]].Add(flow);
        }

        return Array.ConvertAll(flowsTo, flows => flows.ToArray());
    }

    private bool[] FindFlowsToCount()
    {
        var selections = Problem.Settings.Control.Select(selector => selector.In(Problem.Network)).ToArray();
        if (selections.Length == 0)
        {
            return [.. Enumerable.Repeat(true, Count)];
        }

        return [.. Problem.Flows.Select(flow => selections.Any(traffic => traffic.Touches(flow)))];
    }

    private Dictionary<int, int[]> FindWiderFlows()
    {
        var flows = Problem.Flows;
        var narrowest = Priority.DefaultIfEmpty().Max();
        var wideByPair = AllFlows.Where(flow => Priority[flow] < narrowest).ToLookup(flow => HostPair.Of(flows[flow]));
        var found = new Dictionary<int, int[]>();
        if (wideByPair.Count == 0)
        {
            return found;
        }

        foreach (var flow in AllFlows)
        {
            var wider = wideByPair[HostPair.Of(flows[flow])].Where(other => Encloses(other, flow)).ToArray();
            if (wider.Length > 0)
            {
                found[flow] = wider;
            }
        }

        return found;

        bool Encloses(int wide, int narrow) => Priority[wide] < Priority[narrow] && Key[wide].Overlaps(Key[narrow]);
    }
}
