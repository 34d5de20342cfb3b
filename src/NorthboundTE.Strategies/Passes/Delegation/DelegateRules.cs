using NorthboundTE.Core;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Strategies.Passes.Delegation.Choosing;
using NorthboundTE.Strategies.Problems;
using NorthboundTE.Strategies.State;

namespace NorthboundTE.Strategies.Passes.Delegation;

/// <summary>
/// Flow delegation, after Bauer and Zitterbart. A switch that would overflow, the origin, moves the rules for some
/// ingress ports to a neighbour, the remote switch. An aggregation rule marks those ports' packets and sends them
/// there; a copy of each rule writes its decision into the marker and sends them back; and a backflow rule takes the
/// marker off and carries the decision out. It is the last pass.
/// </summary>
/// <param name="earlierPasses">They are asked again for later traffic, and for larger tables.</param>
internal sealed class DelegateRules(
    Func<Problem, RoutingState> earlierPasses,
    ISolver<DelegationProblem, Schedule> solver
) : IPass
{
    /// <summary>The shares by which tables are supposed larger, the boldest first.</summary>
    private static readonly double[] Stretches = [1, 0.5, 0.25, 0.1];

    /// <exception cref="RefusalException">The neighbours lack room.</exception>
    public RoutingState Run(RoutingState state)
    {
        var problem = state.Problem;
        if (CountingMore(state) is { } fuller)
        {
            return fuller;
        }

        var periods = Horizon.Of(state, TrySolve).ToArray();
        if (periods.All(period => Ledger.Of(problem, period.Rules).Fits))
        {
            return state;
        }

        var attempt = new DelegationAttempt(problem, periods, solver);
        if (attempt.Suffices)
        {
            return attempt.Apply();
        }

        return PlannerMayMakeRoom(problem, periods[0].Rules)
            ? state
            : throw new RefusalException(attempt.DescribeShortfall());
    }

    /// <summary>
    /// The planner drops idle flows and shares crowded tables with the reactive app, and itself refuses if that is not
    /// enough.
    /// </summary>
    private static bool PlannerMayMakeRoom(Problem problem, RuleSet rules)
    {
        if (problem.Flows.Any(flow => flow.Activity == Activity.Idle))
        {
            return true;
        }

        var overfull = Ledger.Of(problem, rules).Overfull();
        return overfull.All(@switch => problem.Snapshot.Tables[@switch].Any(entry => entry.Owner == Owner.Reactive));
    }

    /// <summary>
    /// A strategy such as HiFi leaves flows uncounted instead of overflowing. Told that it has more room, it places
    /// rules that we can delegate. Null if that counts no more flows.
    /// </summary>
    private RoutingState? CountingMore(RoutingState state)
    {
        if (state.Findings.Uncounted is not { } shortfall)
        {
            return null;
        }

        var problem = state.Problem;
        foreach (var stretch in Stretches.TakeWhile(_ => !problem.IsOutOfTime))
        {
            var room = problem.Room.Select(entries => (int)Math.Min(int.MaxValue, entries * (1 + stretch)));
            var roomier = TrySolve(problem with { Room = [.. room] });
            if (roomier is null || roomier.UncountedFlows >= shortfall.Flows)
            {
                return null;
            }

            var attempt = new DelegationAttempt(problem, [new Period(roomier)], solver);
            if (attempt.Suffices)
            {
                return attempt.Apply();
            }
        }

        return null;
    }

    /// <summary>The problem is only supposed, so its refusal must not stop the real plan.</summary>
    private RoutingState? TrySolve(Problem supposed)
    {
        try
        {
            return earlierPasses(supposed);
        }
        catch (Exception failure) when (failure is RefusalException or InputException)
        {
            return null;
        }
    }
}
