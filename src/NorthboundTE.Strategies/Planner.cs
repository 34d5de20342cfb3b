using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Plans;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Settings;
using NorthboundTE.Core.Staging;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Core.Verification;
using NorthboundTE.Strategies.Planning;

namespace NorthboundTE.Strategies;

/// <summary>From a snapshot and its traffic to a proven, staged plan.</summary>
public static class Planner
{
    public static IReadOnlyList<string> StrategyNames => Catalogue.Names;

    /// <param name="hurry">When signalled, solvers stop improving. What they have is still proven.</param>
    /// <exception cref="RefusalException">No safe plan fits.</exception>
    public static Plan Plan(Snapshot snapshot, Demands demands, PlanSettings settings, IProgress<string>? progress = null, CancellationToken hurry = default)
    {
        var strategy = Catalogue.Named(settings.Strategy);
        (demands, settings) = Premises.Complete(snapshot, demands, settings);

        progress?.Report($"Placing rules for {demands.Flows.Count} flows");
        var draft = Draft.Settled(strategy, snapshot, demands, settings, hurry);
        if (draft.Overflow is { } overflow)
        {
            throw new RefusalException($"{overflow}; try a larger --table-size if the switch has one, another --strategy{(settings.Delegate ? "" : ", or --delegate")}");
        }

        if (settings.Control.Count > 0 && draft.Proposal.UncountedFlows > 0)
        {
            throw new RefusalException($"{draft.Proposal.Notes[0]}; narrow the control setting");
        }

        progress?.Report("Walking packets through the new rules");
        var desired = snapshot.With(draft.Rules);
        var verdict = Verifier.Check(desired, draft.Demands, settings, snapshot, draft.Situation.LeftToController);
        if (!verdict.IsSound)
        {
            throw new RefusalException($"the rules are not safe: {verdict.Faults[0]}{(verdict.FaultCount > 1 ? $" (and {verdict.FaultCount - 1} more faults)" : "")}");
        }

        progress?.Report("Ordering the changes");
        var stages = Stager.Order(snapshot, desired, demands, settings);
        return new Plan(settings, draft.Demands, snapshot, desired, Verifier.Measure(snapshot, draft.Demands), verdict.Figures, stages)
        {
            LoadBound = draft.Proposal.LoadBound is { } bound ? Math.Min(bound, verdict.Figures.MaxUtilization) : null,
            TableBound = draft.Proposal.TableBound,
            Tunnels = draft.Proposal.Tunnels,
            Notes = [.. draft.Proposal.Notes, .. Shadowed(desired, draft)],
            Warnings = [.. snapshot.Warnings, .. demands.Warnings, .. Partitions(snapshot.Network), .. draft.Situation.Warnings, .. draft.Proposal.Warnings],
        };
    }

    /// <summary>Withdraws our rules, in an order that hands traffic back to the controller without a loop.</summary>
    public static Plan Clear(Snapshot snapshot, Demands demands)
    {
        var settings = new PlanSettings { Strategy = "clear", NewFlows = new PlanSettings().NewFlowsOn(snapshot) };
        var ours = snapshot.OurRules();
        var desired = snapshot.With(ours.Where((at, _) => !snapshot.Network.Switches[at].Writable));
        var (before, after) = (Verifier.Measure(snapshot, demands), Verifier.Measure(desired, demands));
        string[] orphaned = snapshot.Reactive || ours.Count == 0 ? [] : ["no reactive app is active, so traffic that only our rules carry will stop"];
        return new Plan(settings, demands, snapshot, desired, before, after, Stager.Order(snapshot, desired, demands, settings)) { Warnings = [.. snapshot.Warnings, .. orphaned] };
    }

    // Until they expire they count against the tables, which makes a takeover look worse than it is.
    private static IEnumerable<string> Shadowed(Snapshot desired, Draft draft)
    {
        var problem = draft.Situation.Problem;
        var takenOver = new Lazy<HashSet<(int?, int?)>>(() =>
            [.. problem.Flows.Where(flow => !draft.Situation.LeftToController.Contains(flow)).Select(flow => ((int?)flow.Source, (int?)flow.Destination))]);
        var expiring = desired.Tables.Select(table => table.Count(entry =>
            entry.Owner == Owner.Reactive && takenOver.Value.Contains((problem.Hosts.SourceOf(entry.Rule.Match), problem.Hosts.DestinationOf(entry.Rule.Match))))).ToArray();
        return expiring.Sum() == 0 ? [] :
            [$"{expiring.Sum()} rules of the reactive app are for traffic that ours carry; once they expire, the fullest table holds {desired.Tables.Zip(expiring, (table, gone) => table.Count - gone).Max()}"];
    }

    private static IEnumerable<string> Partitions(Network network)
    {
        var homes = network.Hosts.Select(host => host.Location.Switch).Distinct().ToArray();
        return homes.SelectMany(to => homes.Where(from => network.HopsTo(to)[from] == Network.Unreachable).Select(from =>
            $"the network is partitioned: no path leads from {network.Switches[from].Name} to {network.Switches[to].Name}, so not all hosts get routes to each other")).Take(1);
    }
}
