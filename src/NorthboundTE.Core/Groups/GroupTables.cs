using NorthboundTE.Core.Plans;
using NorthboundTE.Core.Rules;

namespace NorthboundTE.Core.Groups;

/// <summary>The groups of a snapshot's switches.</summary>
internal static class GroupTables
{
    /// <summary>
    /// Other apps' groups, and of ours exactly those that the rules point at. A switch that we cannot write to keeps
    /// all of its groups.
    /// </summary>
    public static IReadOnlyDictionary<string, IReadOnlyList<GroupEntry>> For(RuleSet rules, Snapshot snapshot)
    {
        var tables = snapshot.Groups.ToDictionary();
        foreach (var (index, @switch) in snapshot.Network.Switches.Index())
        {
            if (!@switch.Writable || snapshot.UnseenTables.ContainsKey(index))
            {
                continue;
            }

            var listed = snapshot.GroupsOn(index);
            var staying = listed.Where(entry => entry.Owner != Owner.Ours || entry.Deleting);
            var wanted = rules[index].Select(rule => rule.Treatment.Group).OfType<FailoverGroup>().Distinct();
            GroupEntry[] table = [.. staying, .. wanted.Select(group => new GroupEntry(group.Id, Owner.Ours, group))];
            if (table.Length > 0)
            {
                tables[@switch.Id] = table;
            }
            else
            {
                tables.Remove(@switch.Id);
            }
        }

        return tables;
    }

    /// <summary>The groups of ours that are desired, and not confirmed on their switches yet.</summary>
    public static List<GroupChange> Additions(Snapshot current, Snapshot desired)
    {
        var additions = new List<GroupChange>();
        foreach (var (index, @switch) in current.Network.Switches.Index())
        {
            var listed = current.GroupsOn(index);
            var usable = listed.Where(entry => entry.IsUsable).Select(entry => entry.Group);
            var wanted = desired.GroupsOn(index).Where(entry => entry.IsUsable).Select(entry => entry.Group);
            foreach (var group in wanted.Except(usable).OfType<FailoverGroup>())
            {
                additions.Add(new GroupChange(@switch.Id, ChangeKind.Add, group.Id, group));
            }
        }

        return additions;
    }

    /// <summary>The groups of ours that are not desired.</summary>
    public static List<GroupChange> Removals(Snapshot current, Snapshot desired)
    {
        var removals = new List<GroupChange>();
        foreach (var (index, @switch) in current.Network.Switches.Index())
        {
            var ours = current.GroupsOn(index).Where(entry => entry.Owner == Owner.Ours);
            var unwanted = ours.ExceptBy(desired.GroupsOn(index).Select(entry => entry.Id), entry => entry.Id);
            removals.AddRange(
                unwanted.Select(entry => new GroupChange(@switch.Id, ChangeKind.Remove, entry.Id, entry.Group))
            );
        }

        return removals;
    }
}
