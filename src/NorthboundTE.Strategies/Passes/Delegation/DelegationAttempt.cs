using NorthboundTE.Strategies.Codec.Delegations;
using NorthboundTE.Strategies.Passes.Delegation.Choosing;
using NorthboundTE.Strategies.Passes.Delegation.Surveying;
using NorthboundTE.Strategies.Problems;
using NorthboundTE.Strategies.State;
using NorthboundTE.Strategies.State.Delegations;

namespace NorthboundTE.Strategies.Passes.Delegation;

/// <summary>
/// One attempt to make a state fit with its neighbours' entries: from surveys, by a solver, to delegations and words.
/// </summary>
internal sealed class DelegationAttempt
{
    /// <summary>A search that resumes from its own result has nothing more to find after a few tries.</summary>
    private const int MostSearches = 4;

    private readonly RoutingState _state;
    private readonly Survey _now;
    private readonly DelegationProblem _problem;
    private readonly DelegationReport _report;
    private readonly Schedule _schedule;

    /// <param name="problem">With the room that the tables really have.</param>
    public DelegationAttempt(
        Problem problem,
        IReadOnlyList<Period> periods,
        ISolver<DelegationProblem, Schedule> solver
    )
    {
        var surveys = periods.Select(period => new Survey(period)).ToArray();
        var installed = new InstalledDelegations(problem.Network, problem.Snapshot.OurRules()).Detours.Values;
        _state = periods[0].State;
        _now = surveys[0];
        _problem = new DelegationProblem(problem, surveys, installed.ToHashSet());
        _report = new DelegationReport(problem, _now, _problem);
        _schedule = SolveUntilSettled(solver);
    }

    public bool Suffices => _schedule.FitsNow;

    /// <summary>The state with its delegations. Only for an attempt that <see cref="Suffices"/>.</summary>
    public RoutingState Apply()
    {
        var chosen = _schedule.Now.Select(option => option.Detour);
        var detours = chosen
            .OrderBy(detour => (detour.Origin, detour.Template.Ingress.Port, detour.Template.Slice.Value))
            .ToArray();
        var delegations = Array.ConvertAll(detours, detour => DelegationOf(detour, detours));
        _state.AddDelegations(delegations);
        _state.Findings.Notes.AddRange(_report.Notes(delegations));
        _state.Findings.Warnings.AddRange(_report.Warnings(delegations));
        return _state;
    }

    /// <summary>Which switch is short, and by how much. Only for an attempt that does not suffice.</summary>
    public string DescribeShortfall() => _report.Shortfall(Packing.Tightest(_problem.WithNeighboursDelegating()));

    private PortDelegation DelegationOf(Detour detour, Detour[] all)
    {
        var cover = _now.CoverOf(detour.Template);
        var misses = _now.Misses.On(
            detour,
            canHandBack: !all.Any(detour.ReturnsInto),
            admitsUnknownUnicast: detour.Origin == _problem.UnknownUnicastSwitch
        );
        return new PortDelegation(detour, cover.Moved, cover.Shared, [.. misses], cover.Traffic);
    }

    // A search that resumes from its own result may find a gain that it missed, which should not be left for a second
    // plan.
    private Schedule SolveUntilSettled(ISolver<DelegationProblem, Schedule> solver)
    {
        var schedule = solver.Solve(_problem);
        for (var searches = 1; searches < MostSearches; searches++)
        {
            if (!schedule.FitsNow || schedule.Now.All(option => option.IsInstalled))
            {
                break;
            }

            var next = solver.Solve(_problem.WithInstalled(schedule.Now));
            if (!next.FitsNow)
            {
                break;
            }

            schedule = next;
        }

        return schedule;
    }
}
