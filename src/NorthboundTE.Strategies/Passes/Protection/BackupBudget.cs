using NorthboundTE.Core;
using NorthboundTE.Core.Rules;
using NorthboundTE.Strategies.Codec.Backups;
using NorthboundTE.Strategies.Problems;
using NorthboundTE.Strategies.State;
using NorthboundTE.Strategies.State.Backups;

namespace NorthboundTE.Strategies.Passes.Protection;

/// <summary>The groups, table entries and labels that backups have taken, and whether more fit.</summary>
/// <param name="ledger">With all other rules. It receives the backups' entries.</param>
/// <param name="ignoresTableRoom">For finding out how many entries full protection would take.</param>
internal sealed class BackupBudget(Problem problem, Ledger ledger, bool ignoresTableRoom)
{
    private readonly Snapshot _snapshot = problem.Snapshot;
    private readonly HashSet<BypassHop> _hops = [];
    private readonly HashSet<GroupKey>[] _groups = [.. problem.Graph.Switches.Select(_ => new HashSet<GroupKey>())];
    private readonly int[] _labelsLeft = FreeLabels(problem);

    /// <summary>Why a switch can have no group at all, if so.</summary>
    public string? WhyNoGroupsOn(int index)
    {
        var @switch = problem.Network.Switches[index];
        if (!@switch.Writable)
        {
            return $"{@switch.Name} is read-only";
        }

        if (@switch.IsOpenFlow10)
        {
            return $"{@switch.Name} speaks OpenFlow 1.0, which has no groups";
        }

        return @switch.GroupTableSize == 0 ? $"{@switch.Name} takes no groups" : _snapshot.WhyNoGroups;
    }

    public int NewEntries(ChosenBackup[] backups) =>
        backups.Count(chosen => chosen.Variant is not null) + NewHops(backups).Count();

    public int NewGroups(LinkRule rule, ChosenBackup[] backups) =>
        backups.Count(chosen => !_groups[rule.Switch].Contains(GroupKey.Of(rule, chosen)));

    /// <summary>Why some backups do not fit, if they do not.</summary>
    public string? Obstacle(LinkRule rule, ChosenBackup[] backups)
    {
        var @switch = problem.Network.Switches[rule.Switch];
        var otherAppsGroups = _snapshot.GroupsOn(rule.Switch).Count(entry => entry.Owner != Owner.Ours);
        if (otherAppsGroups + _groups[rule.Switch].Count + NewGroups(rule, backups) > @switch.GroupTableSize)
        {
            return $"{@switch.Name}'s group table ({@switch.GroupTableSize}) is full";
        }

        var newHops = NewHops(backups).ToArray();
        foreach (var hop in newHops)
        {
            if (WhyNoBypassRule(hop, newHops) is { } obstacle)
            {
                return obstacle;
            }
        }

        var variants = backups.Where(chosen => chosen.Variant is not null).Select(_ => rule.Switch);
        foreach (var (index, entries) in newHops.Select(hop => hop.Switch).Concat(variants).CountBy(index => index))
        {
            if (entries > ledger.Spare(index) && !ignoresTableRoom)
            {
                return $"{NameOf(index)}'s table ({problem.Network.Switches[index].TableSize}) is full";
            }
        }

        return null;
    }

    public void Book(LinkRule rule, ChosenBackup[] backups)
    {
        foreach (var hop in NewHops(backups).ToArray())
        {
            _hops.Add(hop);
            ledger.AddEntries(hop.Switch, 1);
            _labelsLeft[hop.Switch] -= problem.InstalledBackups.Labels.ContainsKey(hop) ? 0 : 1;
        }

        foreach (var chosen in backups)
        {
            _groups[rule.Switch].Add(GroupKey.Of(rule, chosen));
            ledger.AddEntries(rule.Switch, chosen.Variant is null ? 0 : 1);
        }
    }

    private static int[] FreeLabels(Problem problem)
    {
        var free = Enumerable.Repeat(BackupEncoder.LabelIds(problem).Length, problem.Graph.SwitchCount).ToArray();
        foreach (var label in problem.InstalledBackups.LabelsInUse)
        {
            free[label.Switch]--;
        }

        return free;
    }

    private IEnumerable<BypassHop> NewHops(ChosenBackup[] backups) =>
        backups[0].Backup.Bypass?.AndRest().TakeWhile(hop => !_hops.Contains(hop)) ?? [];

    private string? WhyNoBypassRule(BypassHop hop, BypassHop[] newHops)
    {
        if (problem.Network.Switches[hop.Switch].IsOpenFlow10)
        {
            return $"the way round leads over {NameOf(hop.Switch)}, which speaks OpenFlow 1.0";
        }

        if (_snapshot.Tables[hop.Switch].Any(entry => entry.IsPolicy && entry.Rule.Priority <= Priorities.Bypass))
        {
            return $"a bypass would outrank a rule of another app on {NameOf(hop.Switch)}";
        }

        var newLabels = newHops.Count(other =>
            other.Switch == hop.Switch && !problem.InstalledBackups.Labels.ContainsKey(other)
        );
        return newLabels <= _labelsLeft[hop.Switch] ? null : $"{NameOf(hop.Switch)} has no VLAN id left for a bypass";
    }

    private string NameOf(int @switch) => problem.Network.Switches[@switch].Name;

    /// <summary>All that sets one group of a switch apart from another.</summary>
    private readonly record struct GroupKey(int Link, bool IsMarked, Backup Backup)
    {
        public static GroupKey Of(LinkRule rule, ChosenBackup chosen) =>
            new(rule.Link, BackupEncoder.LeavesMarker(rule.Rule), chosen.Backup);
    }
}
