using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Plans;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Settings;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Core.Verification;
using NorthboundTE.Formats.Text;

namespace NorthboundTE.Formats.SavedPlans;

/// <summary>A plan's stages, and the facts that tell later whether they are still safe.</summary>
/// <param name="NeedsReactiveApp">The proof counted on one to forward the packets that our rules leave alone.</param>
public sealed record SavedPlan(
    string Strategy,
    NewFlows NewFlows,
    bool NeedsReactiveApp,
    PlanBasis Basis,
    IReadOnlyList<Stage> Stages
)
{
    public static SavedPlan Of(Plan plan) =>
        new(
            plan.Settings.Strategy,
            plan.Settings.NewFlows,
            plan.Current.Reactive || plan.Settings.NewFlows == NewFlows.Report,
            PlanBasis.Of(plan.Current),
            plan.Stages
        );

    /// <exception cref="RefusalException">The network is no longer the one that the plan was proven on.</exception>
    public void EnsureCurrent(Snapshot now)
    {
        var reason = ChangeOfBasis(now) ?? MissingReactiveApp(now) ?? ImpossibleWrite(now);
        if (reason is not null)
        {
            throw new RefusalException(
                $"the plan is stale: {reason}. "
                    + "Make a new one with 'nbte plan --out', or run 'nbte apply' without a file"
            );
        }
    }

    /// <summary>
    /// The whole plan again, on a snapshot that has passed <see cref="EnsureCurrent"/>, with figures for the traffic
    /// known now.
    /// </summary>
    public Plan On(Snapshot now, Demands demands)
    {
        var settings = new PlanSettings { Strategy = Strategy, NewFlows = NewFlows };
        var desired = now.With(RulesAfterStages(now));
        var before = Verifier.Measure(now, demands);
        var after = Verifier.Measure(desired, demands);
        return new Plan(settings, demands, now, desired, before, after, Stages)
        {
            Notes = ["a saved plan; the figures are for the traffic that is known now"],
        };
    }

    private RuleSet RulesAfterStages(Snapshot now)
    {
        var changesOfSwitch = Stages.SelectMany(stage => stage.Changes).ToLookup(change => change.SwitchId);
        var installed = now.OurRules();
        var final = new RuleSet(now.Tables.Count);
        foreach (var (index, @switch) in now.Network.Switches.Index())
        {
            var earlierWrites = installed[index].Select(rule => new RuleChange(@switch.Id, Old: null, rule));
            var writes = earlierWrites.Concat(changesOfSwitch[@switch.Id]);
            foreach (var writesOfKey in writes.GroupBy(write => write.Rule.Key))
            {
                if (writesOfKey.Last().New is { } rule)
                {
                    final.Add(index, rule);
                }
            }
        }

        return final;
    }

    private string? ChangeOfBasis(Snapshot now)
    {
        var current = PlanBasis.Of(now);
        var differences = PlanBasis.Differences(Basis.Topology, current.Topology);
        if (differences.Count > 0)
        {
            var changes = Units.Count(differences.Count, "change");
            return $"the topology has {changes} where none is allowed (first: {differences[0]})";
        }

        return ChangeOf("our rules", table => table.Ours) ?? ChangeOf("other apps' rules", table => table.Policies);

        string? ChangeOf(string rules, Func<TableBasis, string> digest)
        {
            var changed = now.Network.Switches.Where(@switch => HasChanged(@switch.Id, digest)).ToArray();
            if (changed.Length == 0)
            {
                return null;
            }

            var switches = Units.Count(changed.Length, "switch");
            return $"{rules} have changed on {switches} where none is allowed (first: {changed[0].Name})";
        }

        bool HasChanged(string switchId, Func<TableBasis, string> digest) =>
            !Basis.Switches.TryGetValue(switchId, out var saved) || digest(saved) != digest(current.Switches[switchId]);
    }

    private string? MissingReactiveApp(Snapshot now) =>
        NeedsReactiveApp && !now.Reactive ? "it counts on reactive forwarding, which is not active" : null;

    /// <summary>The first write that would meet a read-only switch or a full table, in words.</summary>
    private string? ImpossibleWrite(Snapshot now)
    {
        var network = now.Network;
        var entryCounts = now.Tables.Select(table => table.Count).ToArray();
        foreach (var changes in Stages.SelectMany(stage => stage.Changes.GroupBy(change => change.SwitchId)))
        {
            if (network.FindSwitch(changes.Key) is not { } index || !network.Switches[index].Writable)
            {
                return $"it writes to {changes.Key}, which is read-only";
            }

            var @switch = network.Switches[index];
            var added = changes.Count(change => change.Kind == ChangeKind.Add);
            var removed = changes.Count(change => change.Kind == ChangeKind.Remove);
            var limit = TableLimit(@switch);

            // The additions of a stage may all land before its removals.
            var peak = entryCounts[index] + added;
            if (added > 0 && peak > limit)
            {
                return $"{@switch.Name} would need {Units.Count(peak)} entries, and its limit is {Units.Count(limit)}";
            }

            entryCounts[index] = peak - removed;
        }

        return null;
    }

    /// <summary>The smaller of the table's size when the plan was made and now, of those that are known.</summary>
    private int TableLimit(Switch @switch)
    {
        int?[] sizes = [Basis.Switches[@switch.Id].TableSize, @switch.KnownTableSize];
        return sizes.Min() ?? @switch.TableSize;
    }
}
