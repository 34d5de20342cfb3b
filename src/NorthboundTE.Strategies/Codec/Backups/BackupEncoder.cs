using NorthboundTE.Core;
using NorthboundTE.Core.Groups;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Strategies.Codec.Delegations;
using NorthboundTE.Strategies.Problems;
using NorthboundTE.Strategies.State.Backups;

namespace NorthboundTE.Strategies.Codec.Backups;

/// <summary>
/// Spells backups as groups, variants and bypass rules. <see cref="InstalledBackups"/> reads them back. A label or a
/// group id that is installed keeps its meaning, and gets no other while packets may still use it.
/// </summary>
internal sealed class BackupEncoder
{
    private readonly Snapshot _snapshot;
    private readonly RuleSet _rules;
    private readonly ushort[] _vlanIds;
    private readonly HashSet<Marker> _takenLabels;
    private readonly Dictionary<BypassHop, ushort> _labels;
    private readonly HashSet<BypassHop> _writtenHops = [];
    private readonly Dictionary<(int Switch, Bucket Primary, Bucket Backup), FailoverGroup> _groups = [];
    private readonly HashSet<(int Switch, uint Id)> _takenIds = [];

    private BackupEncoder(Problem problem)
    {
        _snapshot = problem.Snapshot;
        _rules = new RuleSet(problem.Graph.SwitchCount);
        _vlanIds = LabelIds(problem);
        _takenLabels = [.. problem.InstalledBackups.LabelsInUse];
        _labels = problem.InstalledBackups.Labels.Where(label => _vlanIds.Contains(label.Value)).ToDictionary();
        foreach (var @switch in problem.Graph.Switches)
        {
            NoteGroups(@switch);
        }
    }

    /// <summary>Some rules with their backups.</summary>
    public static RuleSet Encode(RuleSet plain, BackupLayer layer, Problem problem) =>
        layer.Backups.Count == 0 ? plain : new BackupEncoder(problem).Encode(plain, layer);

    /// <summary>The VLAN ids that may serve as labels: none that a host, another app or delegation may use.</summary>
    public static ushort[] LabelIds(Problem problem)
    {
        var range = problem.Settings.Protection;
        var delegation = problem.Settings.Delegation;
        var free = Markers.FreeVlanIds(problem.Snapshot, range.FirstVlan, range.LastVlan);
        return Array.FindAll(free, id => id < delegation.FirstVlan || id > delegation.LastVlan);
    }

    /// <summary>
    /// Whether a rule puts a delegation's marker on packets, which a backup must replace or take off.
    /// </summary>
    public static bool LeavesMarker(Rule rule) => rule.Purpose() == RulePurpose.Aggregation;

    private RuleSet Encode(RuleSet plain, BackupLayer layer)
    {
        var backupsByRule = layer.Backups.ToLookup(backup => (backup.Switch, backup.Rule.Key));
        foreach (var (@switch, rule) in plain.All)
        {
            var own = rule;
            foreach (var backup in backupsByRule[(@switch, rule.Key)])
            {
                var treatment = rule.Treatment.WithGroup(GroupFor(backup));
                if (backup.Variant is { } match)
                {
                    _rules.Add(@switch, new Rule(Priorities.OfBackupVariant(rule), match, treatment));
                }
                else
                {
                    own = rule with { Treatment = treatment };
                }
            }

            _rules.Add(@switch, own);
        }

        return _rules;
    }

    private void NoteGroups(int @switch)
    {
        foreach (var entry in _snapshot.GroupsOn(@switch).OrderBy(entry => entry.Id))
        {
            _takenIds.Add((@switch, entry.Id));
            if (entry is { Deleting: false, Group: { } group })
            {
                _groups.TryAdd((@switch, group.Primary, group.Backup), group);
            }
        }
    }

    private FailoverGroup GroupFor(RuleBackup backup)
    {
        var primaryPort = backup.Rule.Treatment.Outputs[0];
        var primary = new Bucket(primaryPort, Treatment.Forward(primaryPort));
        var output = new Output(backup.Backup.TurnsBack ? ReservedPort.InPort : backup.Backup.Port);
        var secondary = new Bucket(backup.Backup.Port, new Treatment([.. Labelling(backup), output]));
        if (!_groups.TryGetValue((backup.Switch, primary, secondary), out var group))
        {
            group = new FailoverGroup(TakeGroupId(backup.Switch), primary, secondary);
            _groups[(backup.Switch, primary, secondary)] = group;
        }

        return group;
    }

    private RuleAction[] Labelling(RuleBackup backup)
    {
        var isMarked = LeavesMarker(backup.Rule);
        if (backup.Backup.Bypass is not { } bypass)
        {
            return isMarked ? [new PopVlan()] : [];
        }

        var setLabel = new SetVlan(AddBypass(bypass));
        return isMarked ? [setLabel] : [new PushVlan(), setLabel];
    }

    /// <summary>Adds the rules of a bypass from one hop on, and returns the label that leads there.</summary>
    private ushort AddBypass(BypassHop hop)
    {
        if (!_labels.TryGetValue(hop, out var label))
        {
            label = TakeLabel(hop.Switch);
            _labels[hop] = label;
        }

        if (_writtenHops.Add(hop))
        {
            RuleAction relabel = hop.Next is { } next ? new SetVlan(AddBypass(next)) : new PopVlan();
            _rules.Add(
                hop.Switch,
                new Rule(Priorities.Bypass, Match.Any.WithVlan(label), new Treatment(relabel, new Output(hop.Port)))
            );
        }

        return label;
    }

    private ushort TakeLabel(int @switch)
    {
        foreach (var vlan in _vlanIds)
        {
            if (_takenLabels.Add(new Marker(@switch, vlan)))
            {
                return vlan;
            }
        }

        throw new InvalidOperationException("No bypass is chosen that lacks a label.");
    }

    private uint TakeGroupId(int @switch)
    {
        for (var id = FailoverGroup.FirstId; id <= FailoverGroup.LastId; id++)
        {
            if (_takenIds.Add((@switch, id)))
            {
                return id;
            }
        }

        throw new RefusalException($"{_snapshot.Network.Switches[@switch].Name} has no free group id left for us");
    }
}
