using NorthboundTE.Strategies.Routing;

namespace NorthboundTE.Strategies.Qos;

/// <summary>
/// FlowStat as published. Flows come one by one. Each takes the first of its three cheapest paths that meets its bounds (algorithm 1),
/// with an exact rule on the most eligible switch and source-destination rules on the others (algorithm 2).
/// </summary>
internal sealed class PublishedAdmission(Tables tables, BoundedPathFinder finder) : Admission(tables, finder)
{
    private const int PathsTried = 3;

    // The paper's σ, α, β and λ. It varies α and β from 0 to 1.
    private const double StartUpCost = 0.005;
    private const double TableWeight = 0.5;
    private const double LinkWeight = 0.5;
    private const double Visibility = 0.5;

    private readonly PathFinder _shortest = new(tables.Graph);
    private readonly int _highestDegree = tables.Graph.Out.Select(links => links.Length).Append(1).Max();

    protected override void AdmitAll(int[] flows, Action keepCounters)
    {
        keepCounters();
        foreach (var flow in flows)
        {
            // Where none meets the bounds, the paper takes the last.
            var paths =
                Workload.MayMove(flow) && !Tables.Problem.Hurry.IsCancellationRequested
                    ? Candidates(flow).ToArray()
                    : [];
            if (
                !paths
                    .Where(path => Meets(flow, path))
                    .Concat(paths.TakeLast(1))
                    .Any(path => TrySeat(flow, path, evict: true))
            )
            {
                Seat(flow, Tables.UsualPath(flow));
            }

            if (LacksCounter(flow))
            {
                Count(flow);
            }
        }
    }

    protected override int[]? FindPath(int flow, bool push, int barred = Graph.None) =>
        Candidates(flow)
            .FirstOrDefault(path =>
                Meets(flow, path)
                && Array.TrueForAll(Tables.Steering(flow, path), at => at != barred && (push || Tables.Spare(at) > 0))
            );

    protected override void Seat(int flow, int[] path)
    {
        Tables.OfferToPair(
            flow,
            path,
            gap: Tables.Problem.ReportsNewFlows ? Tables.SwitchesOn(flow, path).MaxBy(Eligibility) : Graph.None
        );
        Tables.Route(flow, path);
    }

    /// <summary>Equation 10.</summary>
    protected override double Eligibility(int @switch) =>
        (Visibility * Tables.Graph.Out[@switch].Length / _highestDegree) - ((1 - Visibility) * Tables.Fill(@switch));

    private IEnumerable<int[]> Candidates(int flow) =>
        _shortest.InOrder(Workload.Ingress[flow], Workload.Egress(flow), Cost).Take(PathsTried);

    /// <summary>Equation 5.</summary>
    private double Cost(int link)
    {
        // Delegation supposes more room than a table has. A cost below zero would send the path search round for ever.
        var fill = Math.Max(0, Tables.Fill(Tables.Graph.From[link]));
        var load = Math.Max(0, Tables.Load[link]);
        var startUp = load > 0 ? 0 : StartUpCost;
        return startUp + (TableWeight * fill) + (LinkWeight * load / Tables.Graph.Capacity[link]);
    }

    private bool Meets(int flow, int[] path) =>
        Finder.Allows(Flows[flow].Terms, path)
        && Array.TrueForAll(path, link => Tables.HasBandwidth(link, Flows[flow].Rate));
}
