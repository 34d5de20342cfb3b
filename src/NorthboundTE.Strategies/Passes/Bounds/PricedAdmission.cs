using NorthboundTE.Core.Traffic;
using NorthboundTE.Strategies.Paths;
using NorthboundTE.Strategies.State;

namespace NorthboundTE.Strategies.Passes.Bounds;

/// <summary>
/// Our admission. It searches all paths within a flow's bounds, where the paper tries three, for the one that is
/// cheapest in rules and in congestion. Every flow has its path before any gets a counter, since a missed bound is
/// worse than a missed count. Costs are in rules.
/// </summary>
/// <param name="sharesPairs">Whether a host pair with several flows gets a route of its own.</param>
/// <param name="spreadsLoad">
/// Whether entries are spent on keeping links from getting busy, and not only from getting full.
/// </param>
internal sealed class PricedAdmission(RoutingState state, bool sharesPairs, bool spreadsLoad) : Admission(state)
{
    /// <summary>
    /// From this many flows on, a route for their pair and a counter each take no more entries than their own rules
    /// would.
    /// </summary>
    private const int FlowsWorthPairRoute = 3;

    /// <summary>What it costs to fill an empty link.</summary>
    private const double FullLinkCost = 100;

    /// <summary>
    /// A link's cost grows with this power of its utilisation, so that lightly loaded links cost next to nothing.
    /// </summary>
    private const double CongestionPower = 4;

    /// <summary>
    /// Above this utilisation queues build, so even the smallest flow pays a rule for each <see cref="BusyStep"/> more.
    /// </summary>
    private const double Busy = 0.8;

    private const double BusyStep = 0.02;

    /// <summary>
    /// What it costs to ask other flows to leave a link or a table: more than any path that needs no such thing.
    /// </summary>
    private const double DisplacingCost = 1_000;

    /// <summary>Among paths that cost the same, the shortest wins.</summary>
    private const double HopCost = 1e-3;

    /// <summary>With this many entries left on a switch, a rule there costs double.</summary>
    private const double ScarceEntries = 8;

    /// <summary>
    /// For a state that holds the installed rules. Where new flows are reported, a pair's route would hide them.
    /// </summary>
    public static Admission Resuming(RoutingState state) =>
        new PricedAdmission(state, sharesPairs: !state.Problem.ReportsNewFlows, spreadsLoad: true);

    protected override void AdmitAll(int[] flows)
    {
        // Those with the least choice go first.
        var inOrder = flows
            .OrderBy(Workload.MayMove)
            .ThenBy(flow => !Flows[flow].Terms.HasBounds)
            .ThenByDescending(flow => Flows[flow].Rate);
        foreach (var flow in inOrder)
        {
            var usual = State.UsualPath(flow);
            var better = IsWorthSearching(flow, usual)
                ? FindPath(flow, mayDisplace: false) ?? LeastOverloaded(flow, usual)
                : null;
            if (better is null || !TryAssign(flow, better, makesRoom: false))
            {
                Assign(flow, usual);
            }
        }
    }

    protected override int[]? FindPath(int flow, bool mayDisplace, int barredSwitch = Graph.None)
    {
        var whenFull = mayDisplace ? DisplacingCost : double.PositiveInfinity;
        return Search(flow, Flows[flow].Terms, fullLinkCost: whenFull, fullTableCost: whenFull, barredSwitch);
    }

    protected override void Assign(int flow, int[] path)
    {
        var pairs = Workload.Pairs;
        if (sharesPairs && pairs.FlowsOf[pairs.PairOf[flow]].Length >= FlowsWorthPairRoute)
        {
            State.OfferPathToPair(flow, path);
        }

        State.Place(flow, path);
    }

    protected override double Eligibility(int @switch) => -Ledger.Fill(@switch);

    /// <summary>
    /// False if the usual path is within the flow's bounds, has room, and costs less than a rule to leave it.
    /// </summary>
    private bool IsWorthSearching(int flow, int[] usual)
    {
        if (!Workload.MayMove(flow) || State.Problem.IsOutOfTime)
        {
            return false;
        }

        var isCheap = usual.Sum(link => LinkCost(flow, link, double.PositiveInfinity)) < 1;
        var hasEntries = State.RulesFor(flow, usual).TrueForAll(@switch => Ledger.Spare(@switch) > 0);
        return !(isCheap && hasEntries && Workload.IsWithinBounds(flow, usual));
    }

    /// <summary>
    /// For a flow that cannot be served: no entries are spent on it unless its usual path lacks bandwidth.
    /// </summary>
    private int[]? LeastOverloaded(int flow, int[] usual)
    {
        if (Ledger.HasBandwidth(usual, Flows[flow].Rate))
        {
            return null;
        }

        return Search(flow, FlowTerms.None, DisplacingCost, fullTableCost: double.PositiveInfinity, Graph.None);
    }

    private int[]? Search(int flow, FlowTerms bounds, double fullLinkCost, double fullTableCost, int barredSwitch)
    {
        var graph = Workload.Graph;
        var egress = Workload.Egress(flow);
        return Workload.Finder.CheapestWithin(bounds, Workload.Ingress[flow], egress, CostOfStep);

        double CostOfStep(int arrival, int link)
        {
            var cost = HopCost + LinkCost(flow, link, fullLinkCost) + RuleCost(graph.From[link], arrival, link);
            return graph.To[link] == egress ? cost + RuleCost(egress, link, Graph.None) : cost;
        }

        double RuleCost(int @switch, int arrival, int link)
        {
            if (!State.NeedsRule(flow, @switch, arrival, link))
            {
                return 0;
            }

            if (@switch == barredSwitch)
            {
                return double.PositiveInfinity;
            }

            var spare = Ledger.Spare(@switch);
            return spare > 0 ? 1 + (ScarceEntries / spare) : fullTableCost;
        }
    }

    private double LinkCost(int flow, int link, double fullLinkCost)
    {
        var rate = Flows[flow].Rate;
        var before = Ledger.Utilization(link);
        var after = (Ledger.Load[link] + rate) / Workload.Graph.Capacity[link];
        var filling = FullLinkCost * (Math.Pow(after, CongestionPower) - Math.Pow(before, CongestionPower));
        var queueing = Math.Max(0, after - Busy) / BusyStep;
        var congestion = spreadsLoad ? filling + queueing : HopCost * (filling + queueing);
        return Ledger.HasBandwidth(link, rate) ? congestion : congestion + fullLinkCost;
    }
}
