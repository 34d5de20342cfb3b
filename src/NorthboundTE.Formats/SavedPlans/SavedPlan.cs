using NorthboundTE.Core;
using NorthboundTE.Core.Groups;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Plans;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Settings;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Core.Verification;
using NorthboundTE.Formats.Text;
using NorthboundTE.Formats.Views;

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
    /// <summary>Whether it was planned on groups of ours, or writes a group or a rule that points at one.</summary>
    internal bool HasGroups => Basis.Switches.Values.Any(table => table.Groups is not null) || Stages.Any(NamesGroup);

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
        var reason = ChangeOfBasis(now) ?? MissingReactiveApp(now) ?? ImpossibleWrite(now) ?? ImpossibleGroupWrite(now);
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

    private static bool NamesGroup(Stage stage) =>
        stage.GroupChanges.Count > 0
        || stage.Changes.Any(change => (change.Old?.Treatment.Group ?? change.New?.Treatment.Group) is not null);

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

        return ChangeOf("our rules", table => table.Ours)
            ?? ChangeOf("our groups", table => table.Groups)
            ?? ChangeOf("other apps' rules", table => table.Policies);

        string? ChangeOf(string entries, Func<TableBasis, string?> digest)
        {
            var changed = now.Network.Switches.Where(@switch => HasChanged(@switch.Id, digest)).ToArray();
            if (changed.Length == 0)
            {
                return null;
            }

            var switches = Units.Count(changed.Length, "switch");
            return $"{entries} have changed on {switches} where none is allowed (first: {changed[0].Name})";
        }

        bool HasChanged(string switchId, Func<TableBasis, string?> digest) =>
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

    /// <summary>The first write of a group that cannot be made, in words.</summary>
    private string? ImpossibleGroupWrite(Snapshot now)
    {
        var network = now.Network;
        foreach (var changes in Stages.SelectMany(stage => stage.GroupChanges).GroupBy(change => change.SwitchId))
        {
            if (now.WhyNoGroups is { } reason)
            {
                return $"it writes groups, which cannot be done now, as {reason}";
            }

            if (network.FindSwitch(changes.Key) is not { } index || !network.Switches[index].Writable)
            {
                return $"it writes to {changes.Key}, which is read-only";
            }

            if (ImpossibleAddition(network.Switches[index], now.GroupsOn(index), changes) is { } obstacle)
            {
                return obstacle;
            }
        }

        return null;
    }

    /// <summary>The first of one switch's new groups that would meet a full table or an id that is taken.</summary>
    private string? ImpossibleAddition(
        Switch @switch,
        IReadOnlyList<GroupEntry> listed,
        IEnumerable<GroupChange> changes
    )
    {
        var limit = GroupTableLimit(@switch);
        var ids = listed.Select(entry => entry.Id).ToHashSet();
        var takenIds = listed
            .Where(entry => entry.Owner != Owner.Ours || entry.Deleting)
            .Select(entry => entry.Id)
            .ToHashSet();
        foreach (var change in changes)
        {
            if (change.Kind == ChangeKind.Remove)
            {
                ids.Remove(change.Id);
                continue;
            }

            if (takenIds.Contains(change.Id))
            {
                return $"the id of group {Wording.GroupId(change.Id)} is no longer free on {@switch.Name}";
            }

            ids.Add(change.Id);
            if (ids.Count > limit)
            {
                return $"{@switch.Name} has no room for its new groups, as its limit is {Units.Count(limit)}";
            }
        }

        return null;
    }

    /// <inheritdoc cref="TableLimit"/>
    private int GroupTableLimit(Switch @switch)
    {
        int?[] sizes = [Basis.Switches[@switch.Id].GroupTableSize, @switch.KnownGroupTableSize];
        return (@switch with { KnownGroupTableSize = sizes.Min() }).GroupTableSize;
    }

    /// <summary>The smaller of the table's size when the plan was made and now, of those that are known.</summary>
    private int TableLimit(Switch @switch)
    {
        int?[] sizes = [Basis.Switches[@switch.Id].TableSize, @switch.KnownTableSize];
        return sizes.Min() ?? @switch.TableSize;
    }
}
