using NorthboundTE.Core.Traffic;
using NorthboundTE.Strategies.Routing;

namespace NorthboundTE.Strategies.Qos;

/// <summary>
/// The default solver. It searches all paths within a flow's bounds, where the paper tries three, for the one that is cheapest in exact rules
/// and in congestion. Every flow has its path before any gets a counter, since a missed bound is worse than a missed count.
/// </summary>
/// <param name="sharesPairs">Whether a host pair with several flows gets a route of its own.</param>
/// <param name="spreadsLoad">Whether entries are spent on keeping links from getting busy, and not only from getting full.</param>
internal sealed class PricedAdmission(
    Tables tables,
    BoundedPathFinder finder,
    bool sharesPairs,
    bool spreadsLoad = true
) : Admission(tables, finder)
{
    /// <summary>From this many flows on, a route for their pair and a counter each take no more entries than exact rules would.</summary>
    private const int Crowd = 3;

    /// <summary>In rules: what it costs to fill an empty link. The cost grows with the fourth power of utilisation.</summary>
    private const double FullLink = 100;

    /// <summary>Above this utilisation queues build, so that even the smallest flow pays a rule for each <see cref="BusyStep"/> more.</summary>
    private const double Busy = 0.8;

    private const double BusyStep = 0.02;

    /// <summary>In rules: what it costs to ask other flows to leave a link or a table.</summary>
    private const double Pushing = 1_000;

    private const double Hop = 1e-3;

    protected override void AdmitAll(int[] flows, Action keepCounters)
    {
        // Those with the least choice go first.
        foreach (
            var flow in flows.OrderBy(flow =>
                (Workload.MayMove(flow), Flows[flow].Terms is { MaxDelay: null, MaxLoss: null }, -Flows[flow].Rate)
            )
        )
        {
            var usual = Tables.UsualPath(flow);
            var settles =
                !Workload.MayMove(flow)
                || Tables.Problem.Hurry.IsCancellationRequested
                || (Finder.Allows(Flows[flow].Terms, usual) && IsCheap(flow, usual));
            if (
                settles
                || (FindPath(flow, push: false) ?? LeastOverloaded(flow, usual)) is not { } path
                || !TrySeat(flow, path, evict: false)
            )
            {
                Seat(flow, usual);
            }
        }
    }

    protected override int[]? FindPath(int flow, bool push, int barred = Graph.None) =>
        Search(
            flow,
            Flows[flow].Terms,
            fullLink: push ? Pushing : double.PositiveInfinity,
            fullTable: push ? Pushing : double.PositiveInfinity,
            barred
        );

    protected override void Seat(int flow, int[] path)
    {
        if (sharesPairs && Tables.Pairs.Flows[Tables.Pairs.PairOf[flow]].Length >= Crowd)
        {
            Tables.OfferToPair(flow, path);
        }

        Tables.Route(flow, path);
    }

    protected override double Eligibility(int @switch) => -Tables.Fill(@switch);

    private bool IsCheap(int flow, int[] path) =>
        path.Sum(link => LinkCost(flow, link, double.PositiveInfinity)) < 1
        && Array.TrueForAll(Tables.Steering(flow, path), at => Tables.Spare(at) > 0);

    /// <summary>For a flow that cannot be served: no entries are spent on it unless its usual path lacks bandwidth.</summary>
    private int[]? LeastOverloaded(int flow, int[] usual) =>
        Array.TrueForAll(usual, link => Tables.HasBandwidth(link, Flows[flow].Rate))
            ? null
            : Search(flow, FlowTerms.None, fullLink: Pushing, fullTable: double.PositiveInfinity, Graph.None);

    private int[]? Search(int flow, FlowTerms terms, double fullLink, double fullTable, int barred)
    {
        var (graph, egress) = (Tables.Graph, Workload.Egress(flow));
        return Finder.Cheapest(Workload.Ingress[flow], egress, terms, (arrival, link) =>
            Hop
            + LinkCost(flow, link, fullLink)
            + RuleCost(graph.From[link], arrival, link)
            + (graph.To[link] == egress ? RuleCost(egress, link, Graph.None) : 0)
        );

        // An entry is the dearer the fewer are left.
        double RuleCost(int at, int arrival, int link) =>
            !Tables.NeedsRule(flow, at, arrival, link) ? 0
            : at == barred ? double.PositiveInfinity
            : Tables.Spare(at) is > 0 and var spare ? 1 + (8.0 / spare)
            : fullTable;
    }

    private double LinkCost(int flow, int link, double fullLink)
    {
        var (before, after) = (
            Tables.Load[link] / Tables.Graph.Capacity[link],
            (Tables.Load[link] + Flows[flow].Rate) / Tables.Graph.Capacity[link]
        );
        var congestion =
            (FullLink * (Math.Pow(after, 4) - Math.Pow(before, 4))) + (Math.Max(0, after - Busy) / BusyStep);
        return (spreadsLoad ? congestion : Hop * congestion)
            + (Tables.HasBandwidth(link, Flows[flow].Rate) ? 0 : fullLink);
    }
}
