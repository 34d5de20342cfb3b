using Google.OrTools.LinearSolver;
using NorthboundTE.Strategies.Passes.Balancing;
using NorthboundTE.Strategies.Paths;
using NorthboundTE.Strategies.State;

namespace NorthboundTE.Strategies.Papers.Programs;

/// <summary>
/// One candidate path for each of the largest flows, so that the busiest link is least and every table fits. Two papers
/// pose this program. Relaxed, it is followed by randomised rounding and RDSR's table repair.
/// </summary>
internal sealed class PathProgram
{
    /// <summary>The shortest so many are candidates. More make the program slower, and hardly better.</summary>
    public const int PathsPerFlow = 8;

    /// <summary>
    /// What it is worth, as a share of the peak, that all flows stay. Without it they would move for nothing.
    /// </summary>
    private const double StayingBonus = 1e-4;

    private readonly RoutingState _state;
    private readonly Workload _workload;
    private readonly bool _keepCounted;
    private readonly bool _isInteger;
    private readonly Dictionary<(int Ingress, int Egress), int[][]> _shortestPaths = [];

    private PathProgram(ReroutingProblem problem, bool integer)
    {
        _state = problem.State;
        _workload = _state.Workload;
        _keepCounted = problem.KeepCounted;
        _isInteger = integer;
    }

    /// <summary>Reroutes up to so many of the largest flows.</summary>
    public static RoutingState Solve(ReroutingProblem problem, int mostFlows, bool integer)
    {
        var program = new PathProgram(problem, integer);
        var candidates = program.Candidates(mostFlows).ToArray();
        if (candidates.Length > 0)
        {
            program.Solve(candidates);
        }

        return problem.State;
    }

    private IEnumerable<(int Flow, int[][] Paths)> Candidates(int mostFlows)
    {
        var largest = _workload
            .AllFlows.Where(_workload.MayMove)
            .OrderByDescending(flow => _workload.Weight[flow])
            .Take(mostFlows);
        foreach (var flow in largest.TakeWhile(_ => !_state.Problem.IsOutOfTime))
        {
            var present = _state.PathOf(flow);
            int[][] paths = [present, .. ShortestPaths(flow).Where(path => !path.SequenceEqual(present))];
            if (paths.Length > 1)
            {
                yield return (flow, paths);
            }
        }
    }

    private int[][] ShortestPaths(int flow)
    {
        var ingress = _workload.Ingress[flow];
        var egress = _workload.Egress(flow);
        if (!_shortestPaths.TryGetValue((ingress, egress), out var paths))
        {
            paths = [.. _workload.Finder.InOrder(ingress, egress, _ => 1).Take(PathsPerFlow)];
            _shortestPaths[(ingress, egress)] = paths;
        }

        return paths;
    }

    private void Solve((int Flow, int[][] Paths)[] candidates)
    {
        using var program = new LinearProgram(
            "the routing program",
            _isInteger,
            candidates.Sum(flow => flow.Paths.Length)
        );
        var flows = Array.ConvertAll(candidates, flow => new FlowChoice(
            flow.Flow,
            flow.Paths,
            program.OneOf(flow.Paths.Length)
        ));
        var rest = LedgerWithout(flows);
        var peak = KeepLinksWithinPeak(program, flows, rest);
        KeepTablesWithinRoom(program, flows, rest);

        var staying = flows.Select(flow => (flow.Shares[0], -StayingBonus / flows.Length));
        if (program.Minimise(staying.Append((peak, 1)), _state.Problem.SoftDeadline))
        {
            PathRounding.Apply(_state, flows.Select(flow => flow.Solution()), _keepCounted, _isInteger);
        }

        _state.Findings.Notes.AddRange(program.Caveats());
    }

    private Ledger LedgerWithout(FlowChoice[] flows)
    {
        var rest = _state.Ledger.Copy();
        foreach (var (flow, paths, _) in flows)
        {
            rest.AddLoad(paths[0], -_workload.Weight[flow]);
            foreach (var @switch in RulesFor(flow, paths[0]))
            {
                rest.AddEntries(@switch, -1);
            }
        }

        return rest;
    }

    /// <summary>
    /// On each link, these flows and all the rest stay within the peak, which is returned as a share of today's.
    /// </summary>
    private Variable KeepLinksWithinPeak(LinearProgram program, FlowChoice[] flows, Ledger rest)
    {
        var peak = program.Quantity();
        var presentPeak = _state.Ledger.PeakUtilization;
        var loadAtPeak = Array.ConvertAll(_workload.Graph.Capacity, capacity => capacity * presentPeak);
        var links = _workload.Graph.Links.Select(link => program.AtMost(-rest.Load[link] / loadAtPeak[link])).ToArray();
        foreach (var constraint in links)
        {
            constraint.SetCoefficient(peak, -1);
        }

        foreach (var (flow, paths, shares) in flows)
        {
            foreach (var (path, share) in paths.Zip(shares))
            {
                foreach (var link in path)
                {
                    links[link].SetCoefficient(share, _workload.Weight[flow] / loadAtPeak[link]);
                }
            }
        }

        return peak;
    }

    /// <summary>
    /// On each switch, the rules that the chosen paths need stay within the entries that other rules leave.
    /// </summary>
    private void KeepTablesWithinRoom(LinearProgram program, FlowChoice[] flows, Ledger rest)
    {
        var tables = _workload.Graph.Switches.Select(@switch => program.AtMost(rest.Spare(@switch))).ToArray();
        foreach (var (flow, paths, shares) in flows)
        {
            foreach (var (path, share) in paths.Zip(shares))
            {
                foreach (var @switch in RulesFor(flow, path))
                {
                    tables[@switch].SetCoefficient(share, 1);
                }
            }
        }
    }

    /// <summary>The switches on which a flow needs rules for a path, or else the one with its counter.</summary>
    private List<int> RulesFor(int flow, int[] path)
    {
        var rules = _state.RulesFor(flow, path);
        if (rules.Count == 0 && _state.CounterOf(flow) != Graph.None)
        {
            rules.Add(_state.CounterOf(flow));
        }

        return rules;
    }

    /// <param name="Paths">The present path comes first.</param>
    /// <param name="Shares">How much of the flow takes each path.</param>
    private sealed record FlowChoice(int Flow, int[][] Paths, Variable[] Shares)
    {
        public SplitFlow Solution() => new(Flow, Paths, Array.ConvertAll(Shares, share => share.SolutionValue()));
    }
}
