using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Plans;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Settings;
using NorthboundTE.Core.Staging;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Core.Verification;

namespace NorthboundTE.Strategies.Planning;

/// <summary>Has a strategy draft the rules, then proves and stages them.</summary>
internal sealed class FullPlan(
    IStrategy strategy,
    Snapshot snapshot,
    PlanSettings chosen,
    IProgress<string>? progress,
    CancellationToken hurry
)
{
    /// <summary>Load that no flow explains may be this share of a bound before the bound is in doubt.</summary>
    private const double NegligibleShare = 0.05;

    /// <exception cref="RefusalException">No safe plan fits.</exception>
    public Plan For(Demands demands)
    {
        try
        {
            return Prove(demands);
        }
        catch (RefusalException) when (demands.HiddenPairs.Count > 0)
        {
            const string Caveat = "traffic that no rule counts cannot keep its paths, so the loads shown may be wrong";
            return Prove(demands with { HiddenPairs = [], Warnings = [.. demands.Warnings, Caveat] });
        }
    }

    private Plan Prove(Demands given)
    {
        ReadOnlySwitches.RequireSeen(snapshot);
        var pipelines = ReadOnlySwitches.CheckPipelines(snapshot);
        var (demands, settings) = Premises.Complete(snapshot, given, chosen);

        progress?.Report($"Placing rules for {demands.Flows.Count} flows");
        var draft = Draft.Settled(strategy, snapshot, demands, settings, hurry);
        RequireRoom(draft);

        progress?.Report("Walking packets through the new rules");
        var desired = snapshot.With(draft.Rules);
        var standard = draft.IsPartialTakeover ? settings with { NewFlows = NewFlows.Report } : settings;
        var verdict = Verifier.Check(desired, draft.Demands, standard, snapshot, draft.Situation.LeftToController);
        if (!verdict.IsSound)
        {
            var others = verdict.FaultCount > 1 ? $" (and {verdict.FaultCount - 1} more faults)" : "";
            throw new RefusalException($"the rules are not safe: {verdict.Faults[0]}{others}");
        }

        progress?.Report("Ordering the changes");
        var stages = Stager.Order(snapshot, desired, demands, settings);
        var before = Verifier.Measure(snapshot, draft.Demands);
        return new Plan(settings, draft.Demands, snapshot, desired, before, verdict.Figures, stages)
        {
            LoadBound = LoadBound(draft, verdict.Figures),
            TableBound = draft.Proposal.TableBound,
            Tunnels = draft.Proposal.Tunnels,
            Notes =
            [
                .. draft.Proposal.Notes,
                .. HiddenPairs(draft),
                .. Undeletable(draft),
                .. Shadowed(desired, draft),
            ],
            Warnings =
            [
                .. snapshot.Warnings,
                .. demands.Warnings,
                .. pipelines,
                .. Partitions(snapshot.Network),
                .. draft.Situation.Warnings,
                .. draft.Proposal.Warnings,
            ],
        };
    }

    private void RequireRoom(Draft draft)
    {
        if (draft.Overflow is { } overflow)
        {
            var delegation = chosen.Delegate ? "" : ", or --delegate";
            throw new RefusalException(
                $"{overflow}; try a larger --table-size if the switch has one, another --strategy{delegation}"
            );
        }

        if (draft.ControlShortfall is { } shortfall)
        {
            throw new RefusalException($"{shortfall}; narrow the control setting");
        }
    }

    // A strategy's bound takes unexplained load as fixed, but another routing might well move it.
    private double? LoadBound(Draft draft, Figures after)
    {
        if (draft.Proposal.LoadBound is not { } bound)
        {
            return null;
        }

        var demands = draft.Demands;
        var unexplained = demands.Background.Zip(snapshot.Network.Links, (load, link) => load / link.Capacity);
        var ratesAreKnown = !demands.Measured || demands.Flows.Any(flow => flow.Rate > 0);
        var isInDoubt = !ratesAreKnown || unexplained.Any(utilization => utilization > NegligibleShare * bound);
        return isInDoubt ? null : Math.Min(bound, after.MaxUtilization);
    }

    private static IEnumerable<string> HiddenPairs(Draft draft)
    {
        var count = draft.Situation.Problem.HiddenPairs.Count;
        if (count > 0)
        {
            yield return $"{count} host pairs may be sending under rules that count no flow, so they keep their paths";
        }
    }

    private static IEnumerable<string> Undeletable(Draft draft)
    {
        if (draft.Undeletable.Count > 0)
        {
            yield return $"{draft.Undeletable.Count} rules stay on OpenFlow 1.0 switches, where deleting them would take "
                + "narrower ones too; new flows that they carry go unreported";
        }
    }

    // Until they expire they count against the tables, which makes a takeover look worse than it is.
    private static IEnumerable<string> Shadowed(Snapshot desired, Draft draft)
    {
        var problem = draft.Situation.Problem;
        var takenOver = new Lazy<HashSet<(int?, int?)>>(() =>
            [
                .. problem
                    .Flows.Where(flow => !draft.Situation.LeftToController.Contains(flow))
                    .Select(flow => ((int?)flow.Source, (int?)flow.Destination)),
            ]
        );

        var expiring = desired.Tables.Select(table => table.Count(IsShadowed)).ToArray();
        if (expiring.Sum() > 0)
        {
            var fullest = desired.Tables.Zip(expiring, (table, gone) => table.Count - gone).Max();
            yield return $"{expiring.Sum()} rules of the reactive app are for traffic that ours carry; once they expire, "
                + $"the fullest table holds {fullest}";
        }

        bool IsShadowed(FlowEntry entry)
        {
            var match = entry.Rule.Match;
            return entry.Owner == Owner.Reactive
                && takenOver.Value.Contains((problem.Hosts.SourceOf(match), problem.Hosts.DestinationOf(match)));
        }
    }

    private static IEnumerable<string> Partitions(Network network)
    {
        var homes = network.Hosts.Select(host => host.Location.Switch).Distinct().ToArray();
        var gaps =
            from egress in homes
            from ingress in homes
            where network.HopsTo(egress)[ingress] == Network.Unreachable
            select $"the network is partitioned: no path leads from {network.Switches[ingress].Name} to "
                + $"{network.Switches[egress].Name}, so not all hosts get routes to each other";
        return gaps.Take(1);
    }
}
