using NorthboundTE.Core;
using NorthboundTE.Core.Plans;
using NorthboundTE.Core.Rules;
using NUnit.Framework;

namespace NorthboundTE.Testing;

/// <summary>Our groups part of the way through a plan.</summary>
internal sealed class GroupReplay(Snapshot start)
{
    private readonly HashSet<(int Switch, uint Id)> _groups = [.. OurGroups(start)];

    /// <summary>Makes a stage's changes of groups, and checks that the group tables hold them.</summary>
    public void Apply(Stage stage)
    {
        foreach (var change in stage.GroupChanges)
        {
            var @switch = start.Network.FindSwitch(change.SwitchId).Value;
            if (change.Kind == ChangeKind.Remove)
            {
                _groups.Remove((@switch, change.Id));
                continue;
            }

            _groups.Add((@switch, change.Id));
            var size = start.Network.Switches[@switch].GroupTableSize;
            Assert.That(_groups.Count(group => group.Switch == @switch), Is.AtMost(size), "a group table");
        }
    }

    public void AssertHasGroupsOf(RuleSet rules)
    {
        var used = rules.All.Where(held => held.Rule.Treatment.Group is not null);
        var missing = used.Where(held => !_groups.Contains((held.Switch, held.Rule.Treatment.Group.Id)));
        Assert.That(missing, Is.Empty, "rules that point at no group");
    }

    public void AssertSameAs(Snapshot desired) => Assert.That(_groups, Is.EquivalentTo(OurGroups(desired)));

    private static IEnumerable<(int Switch, uint Id)> OurGroups(Snapshot snapshot) =>
        from @switch in Enumerable.Range(0, snapshot.Tables.Count)
        from entry in snapshot.GroupsOn(@switch)
        where entry.Owner == Owner.Ours
        select (@switch, entry.Id);
}
