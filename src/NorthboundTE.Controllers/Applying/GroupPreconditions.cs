using NorthboundTE.Core;
using NorthboundTE.Core.Groups;
using NorthboundTE.Core.Plans;
using NorthboundTE.Core.Rules;

namespace NorthboundTE.Controllers.Applying;

/// <summary>Follows the switches' groups through a plan, to find a write that does not fit them any longer.</summary>
internal sealed class GroupPreconditions(Snapshot snapshot)
{
    private readonly Dictionary<string, Dictionary<uint, GroupEntry>> _tables = [];

    /// <exception cref="RefusalException">There is such a write.</exception>
    public void Check(IReadOnlyList<Stage> stages)
    {
        foreach (var stage in stages)
        {
            if (stage.Changes.Count > 0 && stage.GroupChanges.Count > 0)
            {
                throw new RefusalException("A stage of the plan changes both rules and groups, in no known order.");
            }

            foreach (var change in stage.GroupChanges)
            {
                Follow(change);
            }

            foreach (var change in stage.Changes)
            {
                CheckRule(change);
            }
        }
    }

    private void Follow(GroupChange change)
    {
        if (snapshot.WhyNoGroups is { } reason)
        {
            throw new RefusalException($"The plan changes groups, but they cannot be read, as {reason}.");
        }

        var table = TableOf(change.SwitchId);
        var held = table.GetValueOrDefault(change.Id);
        if (!FailoverGroup.IsOurId(change.Id) || held is { Owner: not Owner.Ours })
        {
            throw new RefusalException($"The plan changes {Describe(change.SwitchId, change.Id)}, which is not ours.");
        }

        if (change.Kind == ChangeKind.Remove)
        {
            table.Remove(change.Id);
            return;
        }

        if (held is { Deleting: false } && held.Group != change.Group)
        {
            var group = Describe(change.SwitchId, change.Id);
            throw new RefusalException($"The plan adds {group}, which is there with other buckets. Plan again.");
        }

        table[change.Id] = new GroupEntry(change.Id, Owner.Ours, change.Group);
    }

    private void CheckRule(RuleChange change)
    {
        // A switch that is offline fails the apply in its own words.
        if (change.New?.Treatment.Group is not { } group || snapshot.Network.FindSwitch(change.SwitchId) is null)
        {
            return;
        }

        var held = TableOf(change.SwitchId).GetValueOrDefault(group.Id);
        if (held is not { Deleting: false } || held.Group != group)
        {
            var missing = Describe(change.SwitchId, group.Id);
            throw new RefusalException($"A rule points at {missing}, which is gone or has changed. Plan again.");
        }
    }

    private Dictionary<uint, GroupEntry> TableOf(string switchId)
    {
        if (!_tables.TryGetValue(switchId, out var table))
        {
            var listed = snapshot.Groups.GetValueOrDefault(switchId) ?? [];
            table = listed.DistinctBy(entry => entry.Id).ToDictionary(entry => entry.Id);
            _tables[switchId] = table;
        }

        return table;
    }

    private string Describe(string switchId, uint id) => $"group {id} on {snapshot.Network.SwitchName(switchId)}";
}
