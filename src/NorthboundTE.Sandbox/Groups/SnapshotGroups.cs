using NorthboundTE.Core;
using NorthboundTE.Core.Groups;
using NorthboundTE.Core.Rules;
using NorthboundTE.Sandbox.Control;

namespace NorthboundTE.Sandbox.Groups;

/// <summary>
/// Converts between a snapshot, in which a rule of ours carries its group, and a switch, on which it has only the id.
/// </summary>
internal static class SnapshotGroups
{
    /// <summary>The groups that a switch starts with: those listed, and any other that its rules carry.</summary>
    public static IEnumerable<GroupEntry> StartingGroups(Snapshot snapshot, int @switch)
    {
        var listed = snapshot.GroupsOn(@switch).Where(entry => !entry.Deleting);
        var carried = snapshot.Tables[@switch].Select(entry => entry.Rule.Treatment.Group).OfType<FailoverGroup>();
        var implied = carried.Select(group => new GroupEntry(group.Id, Owner.Ours, group));
        return listed.UnionBy(implied, entry => entry.Id);
    }

    /// <summary>A snapshot has the buckets only of groups of ours. Any other group just takes up its id.</summary>
    public static SwitchGroup ToSwitch(GroupEntry entry)
    {
        if (entry.Group is not { } group)
        {
            return new SwitchGroup(entry.Id, GroupType.All, []);
        }

        return new SwitchGroup(entry.Id, GroupType.Failover, [ToSwitch(group.Primary), ToSwitch(group.Backup)]);
    }

    public static Rule ToSwitch(Rule rule)
    {
        if (rule.Treatment.Group is not { } group)
        {
            return rule;
        }

        return rule with
        {
            Treatment = new Treatment([.. rule.Treatment.Actions[..^1], new GroupAction(group.Id)]),
        };
    }

    /// <param name="cookie">Null for a group that the controller did not write.</param>
    public static GroupEntry ToSnapshot(SwitchGroup group, string? cookie)
    {
        var isOurs = FailoverGroup.IsOurId(group.Id) && (cookie is null || cookie == Cookies.OfGroup(group.Id));
        if (!isOurs)
        {
            return new GroupEntry(group.Id, Owner.Foreign);
        }

        if (group is not { Type: GroupType.Failover, Buckets: [var primary, var backup] })
        {
            return new GroupEntry(group.Id, Owner.Ours);
        }

        var isAsWeWrite = primary.Treatment.PlainOutput is not null && backup.Treatment.Actions is [.., Output];
        var failover = isAsWeWrite ? new FailoverGroup(group.Id, ToSnapshot(primary), ToSnapshot(backup)) : null;
        return new GroupEntry(group.Id, Owner.Ours, failover);
    }

    /// <summary>Unless a rule of ours ends in a group of ours, its group becomes an opaque action.</summary>
    public static Rule ToSnapshot(AppRule rule, IEnumerable<GroupEntry> groups)
    {
        if (rule.GroupId is not { } id)
        {
            return rule.Rule;
        }

        var actions = rule.Rule.Treatment.Actions;
        var group = groups.FirstOrDefault(entry => entry.Id == id)?.Group;
        var endsInOnlyGroup = actions[^1] is GroupAction && actions.OfType<GroupAction>().Count() == 1;
        if (group is not null && endsInOnlyGroup && rule.Owner == Owner.Ours)
        {
            return rule.Rule with { Treatment = Treatment.Through(group, actions[..^1]) };
        }

        return rule.Rule with
        {
            Treatment = new Treatment([.. actions.Select(WithGroupAsText)]),
        };
    }

    private static GroupBucket ToSwitch(Bucket bucket) => new(bucket.Treatment) { WatchPort = bucket.WatchPort };

    private static Bucket ToSnapshot(GroupBucket bucket) => new(bucket.WatchPort, bucket.Treatment);

    private static RuleAction WithGroupAsText(RuleAction action) =>
        action is GroupAction group ? new OpaqueAction($$"""{"type":"GROUP","groupId":{{group.Id}}}""") : action;
}
