using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Settings;
using NorthboundTE.Strategies.Delegation.Choosing;
using NorthboundTE.Strategies.Delegation.Covers;
using NorthboundTE.Strategies.Delegation.Detours;

namespace NorthboundTE.Strategies.Delegation;

/// <summary>One attempt to make a proposal fit with its neighbours' entries: from surveys, by a solver, to rules and words.</summary>
internal sealed class Loan
{
    private const int MostLooks = 4;

    private readonly Problem _problem;
    private readonly Proposal _proposal;
    private readonly InstalledDetours _installed;
    private readonly Survey _now;
    private readonly Outlook _outlook;
    private readonly Schedule _schedule;

    public Loan(Problem problem, Proposal proposal, IReadOnlyList<Survey> surveys)
    {
        (_problem, _proposal, _now) = (problem, proposal, surveys[0]);
        _installed = new InstalledDetours(problem.Network, problem.Snapshot.OurRules());
        _outlook = new Outlook(problem, surveys, _installed.Detours.Values.ToHashSet());
        _schedule = Settled();
    }

    public bool Suffices => _schedule.FitsNow;

    /// <summary>The proposal with its detours. Only for a loan that <see cref="Suffices"/>.</summary>
    public Proposal Granted()
    {
        var detours = _schedule
            .Now.Select(option => option.Detour)
            .OrderBy(detour => (detour.Origin, detour.Template.Ingress.Port, detour.Template.Slice.Value))
            .ToArray();
        var moved = detours
            .SelectMany(detour => _now.CoverOf(detour.Template).Moved, (detour, rule) => (detour.Origin, rule))
            .ToHashSet();
        var rules = _proposal.Rules.Where((at, rule) => !moved.Contains((at, rule)));
        var (writer, account) = (
            new DetourWriter(rules, new Markers(_problem.Snapshot, _installed, _problem.Settings.Delegation)),
            new Account(_problem, _now, _outlook)
        );
        foreach (var detour in detours)
        {
            (Match, Miss)[] misses =
            [
                .. _now.Misses.On(
                    detour,
                    canHandBack: !detours.Any(detour.ReturnsInto),
                    admitsStrangers: detour.Origin == _outlook.Doorkeeper
                ),
            ];
            writer.Write(detour, _now.CoverOf(detour.Template).Copied, misses);
            account.Add(detour, misses.Select(miss => miss.Item2));
        }

        return _proposal with
        {
            Rules = rules,
            Notes = [.. _proposal.Notes, .. account.Notes()],
            Warnings = [.. _proposal.Warnings, .. account.Warnings()],
        };
    }

    /// <summary>Which switch is short, and by how much. Only for a loan that does not suffice.</summary>
    public string Shortfall() => new Account(_problem, _now, _outlook).Shortfall(Packing.Tightest(_outlook.Widened()));

    // A search that resumes from its own result may find a gain that it missed, which should not be left for a second plan.
    private Schedule Settled()
    {
        var schedule = Choose(_outlook);
        for (
            var look = 1;
            look < MostLooks && schedule.FitsNow && !schedule.Now.All(option => option.IsInstalled);
            look++
        )
        {
            var next = Choose(_outlook.After(schedule.Now));
            if (!next.FitsNow)
            {
                break;
            }

            schedule = next;
        }

        return schedule;
    }

    private Schedule Choose(Outlook outlook) =>
        _problem.Settings.Solver switch
        {
            SolverChoice.Paper => PublishedSolver.Choose(outlook),
            SolverChoice.Exact => ExactSolver.Choose(outlook),
            _ => DefaultSolver.Choose(outlook),
        };
}
