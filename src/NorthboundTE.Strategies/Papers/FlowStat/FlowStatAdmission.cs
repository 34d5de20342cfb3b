using NorthboundTE.Strategies.Passes.Bounds;
using NorthboundTE.Strategies.Paths;
using NorthboundTE.Strategies.State;

namespace NorthboundTE.Strategies.Papers.FlowStat;

/// <summary>
/// Flows come one by one. Each takes the first of its three cheapest paths that meets its bounds (algorithm 1), with an
/// exact rule on the most eligible switch and source-destination rules on the others (algorithm 2).
/// </summary>
internal sealed class FlowStatAdmission(RoutingState state) : Admission(state)
{
    /// <summary>As in the paper.</summary>
    private const int PathsTried = 3;

    // The paper's σ, α, β and λ. It varies α and β from 0 to 1.
    private const double StartUpCost = 0.005;
    private const double TableWeight = 0.5;
    private const double LinkWeight = 0.5;
    private const double Visibility = 0.5;

    private readonly int _highestDegree = state.Workload.Graph.Out.Select(links => links.Length).Append(1).Max();

    protected override void AdmitAll(int[] flows)
    {
        KeepInstalledCounters();
        foreach (var flow in flows)
        {
            if (!TryCandidates(flow))
            {
                Assign(flow, State.UsualPath(flow));
            }

            Count(flow);
        }
    }

    protected override int[]? FindPath(int flow, bool mayDisplace, int barredSwitch = Graph.None)
    {
        return Candidates(flow)
            .FirstOrDefault(path => Meets(flow, path) && State.RulesFor(flow, path).TrueForAll(MayHoldRule));

        bool MayHoldRule(int @switch) => @switch != barredSwitch && (mayDisplace || Ledger.Spare(@switch) > 0);
    }

    protected override void Assign(int flow, int[] path)
    {
        var gap = State.Problem.ReportsNewFlows ? Workload.SwitchesOn(flow, path).MaxBy(Eligibility) : Graph.None;
        State.OfferPathToPair(flow, path, gap);
        State.Place(flow, path);
    }

    /// <summary>Equation 10.</summary>
    protected override double Eligibility(int @switch)
    {
        var degree = Workload.Graph.Out[@switch].Length;
        return (Visibility * degree / _highestDegree) - ((1 - Visibility) * Ledger.Fill(@switch));
    }

    private bool TryCandidates(int flow)
    {
        if (!Workload.MayMove(flow) || State.Problem.IsOutOfTime)
        {
            return false;
        }

        var paths = Candidates(flow).ToArray();
        foreach (var path in paths)
        {
            if (Meets(flow, path) && TryAssign(flow, path, makesRoom: true))
            {
                return true;
            }
        }

        // Where none meets the bounds, the paper takes the last.
        return paths.Length > 0 && TryAssign(flow, paths[^1], makesRoom: true);
    }

    private IEnumerable<int[]> Candidates(int flow) =>
        Workload.Finder.InOrder(Workload.Ingress[flow], Workload.Egress(flow), Cost).Take(PathsTried);

    /// <summary>Equation 5.</summary>
    private double Cost(int link)
    {
        // Delegation supposes more room than a table has. A cost below zero would send the path search round for ever.
        var fill = Math.Max(0, Ledger.Fill(Workload.Graph.From[link]));
        var load = Math.Max(0, Ledger.Load[link]);
        var startUp = load > 0 ? 0 : StartUpCost;
        return startUp + (TableWeight * fill) + (LinkWeight * load / Workload.Graph.Capacity[link]);
    }

    private bool Meets(int flow, int[] path) =>
        Workload.IsWithinBounds(flow, path) && Ledger.HasBandwidth(path, Flows[flow].Rate);
}
