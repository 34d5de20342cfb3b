using NorthboundTE.Core;
using NorthboundTE.Core.Settings;
using NorthboundTE.Strategies.Problems;
using NorthboundTE.Strategies.Problems.Merging;

namespace NorthboundTE.Strategies.Planning;

/// <summary>
/// Chooses between routes for each host and merged ones. Merged routes come in where the others do not fit, and stay
/// while they fit themselves, since changing over rewrites every route.
/// </summary>
/// <param name="solve">Drafts the rules for a problem.</param>
internal sealed class RouteMerging(Problem problem, Func<Problem, Draft> solve)
{
    private readonly AddressMerging _merging = new(problem);

    /// <exception cref="RefusalException">Some traffic that must be carried cannot be.</exception>
    public Draft Find()
    {
        if (problem.Installed.HasMergedRoutes && TryMerged() is { } merged)
        {
            return merged;
        }

        Draft byHost;
        try
        {
            byHost = solve(problem);
        }
        catch (RefusalException)
        {
            if (TryMerged() is { } instead)
            {
                return instead;
            }

            throw;
        }

        // The reactive app's rules expire once ours take over.
        if (PartialTakeover.MayHelp(byHost))
        {
            return byHost;
        }

        if (!byHost.Suffices)
        {
            return TryMerged() ?? byHost;
        }

        return MayMergeForRoom(byHost) ? RoomierOf(byHost) : byHost;
    }

    private static (int ExposedLinks, int UncountedFlows) Shortfall(Draft draft) =>
        (draft.Backups.ExposedLinks, draft.Findings.Uncounted?.Flows ?? 0);

    /// <summary>
    /// Routes that only just fit would leave fewer entries for backups and counters than merged ones do in a smaller
    /// table. So a first plan merges for their sake too, as does one that would be refused for lack of backups.
    /// </summary>
    private bool MayMergeForRoom(Draft byHost)
    {
        if (byHost.Backups.ExposedLinks > 0 && problem.Settings.Protect == Protection.Links)
        {
            return true;
        }

        return Shortfall(byHost) != (0, 0) && !problem.ReportsNewFlows && problem.Installed.Rules.Count == 0;
    }

    private Draft RoomierOf(Draft byHost)
    {
        if (TrySolve(_merging.ByMac()) is not { } merged)
        {
            return byHost;
        }

        var allowedPeak = Math.Max(byHost.PeakUtilization, problem.Settings.MaxUtilization);
        var lacksLess = Shortfall(merged).CompareTo(Shortfall(byHost)) < 0;
        return lacksLess && merged.PeakUtilization <= allowedPeak ? merged : byHost;
    }

    private Draft? TryMerged() => TrySolve(_merging.ByMac()) ?? TrySolve(_merging.ByIp());

    private Draft? TrySolve(Problem? merged) => merged is null ? null : Draft.IfSufficient(() => solve(merged));
}
