using NorthboundTE.Strategies.Passes.Protection;
using NorthboundTE.Strategies.Problems;
using NorthboundTE.Strategies.State;
using NorthboundTE.Strategies.State.Backups;

namespace NorthboundTE.Strategies.Planning;

/// <summary>
/// Adds backups to a draft. They come before optional counters: where entries are scarce, the strategy runs again with
/// those set aside that the backups need.
/// </summary>
/// <param name="solve">Runs the strategy with so many entries set aside on each switch.</param>
internal sealed class ProtectedDraft(Problem problem, Func<int[], Draft> solve)
{
    /// <summary>
    /// Fewer counters need fewer backups, so what is set aside is nearly always enough at the first try.
    /// </summary>
    private const int MostRuns = 4;

    public Draft Find()
    {
        // Starting from the installed backups' entries, a plan on its own result makes the same choices. Not so with
        // delegation, which frees more than it is asked for: backups would take that, and each plan ask for more.
        var setAside = problem.InstalledBackups.Entries;
        var draft = problem.Settings.Delegate ? null : TrySolve(setAside);
        if (draft is null)
        {
            setAside = new int[setAside.Length];
            draft = solve(setAside);
        }

        return draft.Overflow is null ? MakeRoomForBackups(draft, setAside) : draft;
    }

    /// <summary>
    /// Where no run protects everything, the first of those that leave the fewest links exposed wins.
    /// </summary>
    private Draft MakeRoomForBackups(Draft first, int[] setAside)
    {
        var partlyProtected = new List<Draft>();
        var draft = first;
        while (draft is not null)
        {
            var complete = Protect(draft, ignoresTableRoom: true);
            var needed = complete.Entries(setAside.Length);
            var ledger = LedgerOf(draft);
            ledger.AddEntries(needed, +1);
            if (ledger.Fits)
            {
                return draft.With(complete);
            }

            partlyProtected.Add(draft.With(Protect(draft, ignoresTableRoom: false)));
            setAside = [.. setAside.Zip(needed, Math.Max)];
            draft = partlyProtected.Count < MostRuns ? TrySolve(setAside) : null;
        }

        return partlyProtected.MinBy(candidate => candidate.Backups.ExposedLinks) ?? first;
    }

    private Draft? TrySolve(int[] setAside) => Draft.IfSufficient(() => solve(setAside));

    private BackupLayer Protect(Draft draft, bool ignoresTableRoom)
    {
        var flows = draft.Demands.Flows.Where(flow => flow.Terms.RunsAt(0));
        var protection = new ProtectionProblem(problem, draft.Rules, LedgerOf(draft), flows);
        return ProtectLinks.Run(protection with { IgnoresTableRoom = ignoresTableRoom });
    }

    private Ledger LedgerOf(Draft draft)
    {
        var ledger = Ledger.Of(problem, draft.Chosen);
        foreach (var link in problem.Graph.Links)
        {
            ledger.AddLoad(link, draft.Load[link] - ledger.Load[link]);
        }

        foreach (var (@switch, _) in draft.Undeletable.All)
        {
            ledger.AddEntries(@switch, 1);
        }

        return ledger;
    }
}
