using Google.OrTools.LinearSolver;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Strategies.Problems;

namespace NorthboundTE.Benchmarks.Speed;

/// <summary>The linear program for the least utilisation of the busiest link, with flows merged by egress.</summary>
internal sealed class BalancingProgram
{
    private readonly Solver _solver;
    private readonly Network _network;
    private readonly Variable _peak;
    private readonly Constraint[] _linkLimits;

    /// <summary>The largest capacity. Rates are shares of it, which keeps the coefficients well scaled.</summary>
    private readonly double _unit;

    private BalancingProgram(Solver solver, Network network)
    {
        _solver = solver;
        _network = network;
        _unit = network.Links.Max(link => link.Capacity);
        _peak = NewQuantity();
        _linkLimits = [.. network.Links.Select(LimitLoad)];
    }

    /// <summary>Null if the back end does not reach the optimum in time.</summary>
    public static double? Solve(Problem problem, string backEnd, TimeSpan timeLimit)
    {
        using var solver = Solver.CreateSolver(backEnd);
        solver.SetTimeLimit((long)timeLimit.TotalMilliseconds);
        var program = new BalancingProgram(solver, problem.Network);
        foreach (var flows in problem.Flows.GroupBy(flow => problem.Network.SwitchOf(flow.Destination)))
        {
            program.CarryTo(flows.Key, flows);
        }

        solver.Minimize(program._peak);
        return solver.Solve() == Solver.ResultStatus.OPTIMAL ? program._peak.SolutionValue() : null;
    }

    /// <summary>A link carries at most the peak's share of its capacity.</summary>
    private Constraint LimitLoad(Link link)
    {
        var limit = _solver.MakeConstraint(double.NegativeInfinity, 0);
        limit.SetCoefficient(_peak, -link.Capacity / _unit);
        return limit;
    }

    /// <summary>A variable for each link: the traffic that it carries towards this egress switch.</summary>
    private void CarryTo(int egress, IEnumerable<Flow> flows)
    {
        var conservation = ConserveFlow(egress, flows);
        foreach (var (link, limit) in _network.Links.Zip(_linkLimits))
        {
            if (link.From.Switch == egress)
            {
                continue;
            }

            var carried = NewQuantity();
            limit.SetCoefficient(carried, 1);
            conservation[link.From.Switch].SetCoefficient(carried, 1);
            conservation[link.To.Switch]?.SetCoefficient(carried, -1);
        }
    }

    /// <summary>Each switch sends what it receives and what its hosts add. The egress has no constraint.</summary>
    private Constraint?[] ConserveFlow(int egress, IEnumerable<Flow> flows)
    {
        var ratesByIngress = flows.ToLookup(flow => _network.SwitchOf(flow.Source), flow => flow.Rate / _unit);
        var conservation = new Constraint?[_network.Switches.Count];
        for (var @switch = 0; @switch < conservation.Length; @switch++)
        {
            if (@switch != egress)
            {
                var entering = ratesByIngress[@switch].Sum();
                conservation[@switch] = _solver.MakeConstraint(entering, entering);
            }
        }

        return conservation;
    }

    private Variable NewQuantity() => _solver.MakeNumVar(0, double.PositiveInfinity, "");
}
