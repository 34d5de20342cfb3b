using NorthboundTE.Strategies.Passes;
using NorthboundTE.Strategies.Passes.Counting;
using NorthboundTE.Strategies.State;

namespace NorthboundTE.Strategies.Papers.Hifi;

/// <summary>
/// The paper has control points and no counters. Where default routes must be complete, its control points become
/// counters on top of them.
/// </summary>
internal sealed class WeiCounters(WeiSolver solver) : IPass
{
    public RoutingState Run(RoutingState state)
    {
        if (state.Problem.ReportsNewFlows)
        {
            return state;
        }

        var installed = state.Workload.Installed;
        var published = new Lazy<RoutingState>(() => solver.Solve(ControlPointProblem.For(state.Routes)));
        CounterMatching.Assign(state, PreferredSwitches);
        return state;

        IEnumerable<int> PreferredSwitches(int flow) =>
            installed.HasOwnRules(flow)
                ? installed.SwitchesCounting(flow)
                : published.Value.RulesFor(flow, state.PathOf(flow)).Take(1);
    }
}
