using NorthboundTE.Core;
using NorthboundTE.Core.Plans;
using NorthboundTE.Core.Rules;

namespace NorthboundTE.Controllers.Applying;

/// <summary>The last check, before anything is sent, for a write that would touch what is not ours.</summary>
internal static class Preconditions
{
    /// <exception cref="RefusalException">There is such a write.</exception>
    public static void Check(Snapshot snapshot, IReadOnlyList<Stage> stages)
    {
        var ruleChanges = stages.SelectMany(stage => stage.Changes).ToLookup(change => change.SwitchId);
        var groupChanges = stages.SelectMany(stage => stage.GroupChanges);
        var switchIds = ruleChanges.Select(same => same.Key).Union(groupChanges.Select(change => change.SwitchId));
        foreach (var id in switchIds)
        {
            if (snapshot.Network.FindSwitch(id) is { } index)
            {
                CheckSwitch(snapshot, index, ruleChanges[id]);
            }
        }

        new GroupPreconditions(snapshot).Check(stages);
    }

    private static void CheckSwitch(Snapshot snapshot, int index, IEnumerable<RuleChange> changes)
    {
        var changed = changes.Any() ? "rules" : "groups";
        var @switch = snapshot.Network.Switches[index];
        if (!@switch.Writable)
        {
            throw new RefusalException($"The plan changes {changed} on {@switch.Name}, which must be left as it is.");
        }

        if (snapshot.UnseenTables.TryGetValue(index, out var reason))
        {
            throw new RefusalException(
                $"The plan changes {changed} on {@switch.Name}, but its rules cannot be seen, as {reason}."
            );
        }

        // Equal priority and match are one entry on the switch, whoever wrote them.
        var theirs = snapshot.Tables[index].Where(entry => entry is { Owner: not Owner.Ours, Table: 0 });
        var theirsByKey = theirs.ToLookup(entry => entry.Rule.Key);
        var replaced = changes.SelectMany(change => theirsByKey[change.Rule.Key]).FirstOrDefault();
        if (replaced is not null)
        {
            throw new RefusalException(
                $"A rule for {@switch.Name} has the priority ({replaced.Rule.Priority}) and match of one from "
                    + $"{replaced.App ?? "another app"}, and would replace it."
            );
        }
    }
}
