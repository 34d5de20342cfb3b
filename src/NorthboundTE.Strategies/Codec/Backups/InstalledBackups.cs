using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Strategies.Codec.Delegations;
using NorthboundTE.Strategies.Paths;
using NorthboundTE.Strategies.State.Backups;

namespace NorthboundTE.Strategies.Codec.Backups;

/// <summary>The last run's backups, read back from its groups and its bypass rules.</summary>
internal sealed class InstalledBackups
{
    private readonly Network _network;
    private readonly Dictionary<(int Switch, RuleKey Key), Rule> _withGroup = [];
    private readonly Dictionary<Marker, Treatment> _bypassRules = [];
    private readonly Dictionary<BypassHop, ushort> _labels = [];

    public InstalledBackups(Network network, RuleSet ours)
    {
        _network = network;
        Entries = new int[ours.SwitchCount];
        foreach (var (@switch, rule) in ours.All)
        {
            Entries[@switch] += IsOnlyForBackup(rule) ? 1 : 0;
            if (rule.Treatment.Group is not null)
            {
                _withGroup[(@switch, rule.Key)] = rule;
            }
            else if (rule.IsFor(RulePurpose.Bypass))
            {
                _bypassRules[Marker.MatchedBy(@switch, rule)] = rule.Treatment;
            }
        }

        foreach (var ((@switch, _), rule) in _withGroup)
        {
            NoteLabels(@switch, rule);
        }
    }

    /// <summary>The table entries that variants and bypasses take on each switch.</summary>
    public int[] Entries { get; }

    /// <summary>The labels that some rule matches.</summary>
    public IEnumerable<Marker> LabelsInUse => _bypassRules.Keys;

    /// <summary>The label of each bypass hop that a backup leads to.</summary>
    public IReadOnlyDictionary<BypassHop, ushort> Labels => _labels;

    /// <summary>Our rules as they would be without protection.</summary>
    public static RuleSet Undo(RuleSet ours)
    {
        if (!ours.All.Any(held => held.Rule.Treatment.Group is not null || IsOnlyForBackup(held.Rule)))
        {
            return ours;
        }

        var plain = new RuleSet(ours.SwitchCount);
        foreach (var (@switch, rule) in ours.All.Where(held => !IsOnlyForBackup(held.Rule)))
        {
            plain.Add(@switch, rule with { Treatment = rule.Treatment.WithGroup(null) });
        }

        return plain;
    }

    /// <summary>The path of the backup of the rule with this key, if all its links are still there.</summary>
    public BackupPath? PathOf(int @switch, RuleKey key) =>
        _withGroup.TryGetValue((@switch, key), out var rule) ? Follow(@switch, rule, labels: []) : null;

    private static bool IsOnlyForBackup(Rule rule) =>
        rule.IsFor(RulePurpose.Bypass) || rule.IsFor(RulePurpose.BackupVariant);

    private static ushort? LabelSetBy(Treatment treatment) => treatment.Actions.OfType<SetVlan>().LastOrDefault()?.Id;

    private void NoteLabels(int @switch, Rule rule)
    {
        var labels = new List<ushort>();
        var hops = Follow(@switch, rule, labels)?.ToBypass(_network)?.AndRest() ?? [];
        foreach (var (hop, label) in hops.Zip(labels))
        {
            _labels.TryAdd(hop, label);
        }
    }

    /// <param name="labels">Receives the label that each hop matches.</param>
    private BackupPath? Follow(int @switch, Rule rule, List<ushort> labels)
    {
        var arrival = new SwitchPort(@switch, rule.Match.InPort ?? 0);
        var links = new List<int>();
        var treatment = rule.Treatment.Group?.Backup.Treatment;
        while (treatment is { Outputs: [var output] } && links.Count <= _network.Links.Count)
        {
            var exit = output == ReservedPort.InPort ? arrival : arrival with { Port = output };
            var link = _network.LinkAt(exit);
            var label = LabelSetBy(treatment);
            if (link == Graph.None)
            {
                var leadsToHost = _network.Hosts.Any(host => host.Location == exit);
                return label is null && leadsToHost ? new BackupPath([.. links], exit.Port) : null;
            }

            links.Add(link);
            if (label is not { } vlan)
            {
                return new BackupPath([.. links]);
            }

            labels.Add(vlan);
            arrival = _network.FarEnd(link);
            treatment = _bypassRules.GetValueOrDefault(new Marker(arrival.Switch, vlan));
        }

        return null;
    }
}
