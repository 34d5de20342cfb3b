using NorthboundTE.Core.Groups;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;

namespace NorthboundTE.Core;

/// <summary>A network and its flow tables at one moment.</summary>
/// <param name="Tables">Every app's entries, for each switch by its index.</param>
public sealed record Snapshot(Network Network, IReadOnlyList<IReadOnlyList<FlowEntry>> Tables)
{
    /// <summary>Read from a running controller, not from files.</summary>
    public bool Live { get; init; }

    /// <summary>An app forwards the packets that reach the controller, along shortest paths.</summary>
    public bool Reactive { get; init; }

    /// <summary>
    /// The controller's name and version, if it is one that cannot match on a masked destination MAC.
    /// </summary>
    public string? ControllerWithoutMaskedMacs { get; init; }

    /// <summary>The traffic that each port has sent, where the controller says.</summary>
    public IReadOnlyDictionary<SwitchPort, RuleCounters> PortCounters { get; init; } =
        new Dictionary<SwitchPort, RuleCounters>();

    /// <summary>The entries still listed for switches that are offline, by switch id.</summary>
    public IReadOnlyDictionary<string, IReadOnlyList<FlowEntry>> OfflineTables { get; init; } =
        new Dictionary<string, IReadOnlyList<FlowEntry>>();

    /// <summary>
    /// The online switches whose rules the controller cannot show, by index. Each has the reason, in words that follow
    /// "its rules cannot be seen, as". What <see cref="Tables"/> holds for them may be long out of date.
    /// </summary>
    public IReadOnlyDictionary<int, string> UnseenTables { get; init; } = new Dictionary<int, string>();

    /// <summary>Every app's groups, by switch id. A switch that has none may be missing.</summary>
    public IReadOnlyDictionary<string, IReadOnlyList<GroupEntry>> Groups { get; init; } =
        new Dictionary<string, IReadOnlyList<GroupEntry>>();

    /// <summary>
    /// Why the controller's groups cannot be read, in words that follow "as", if so. None are written then.
    /// </summary>
    public string? WhyNoGroups { get; init; }

    /// <summary>The inconsistencies that were met while reading.</summary>
    public IReadOnlyList<string> Warnings { get; init; } = [];

    /// <summary>Whether any switch, online or not, has a rule of ours.</summary>
    public bool HasOurRules =>
        Tables.Concat(OfflineTables.Values).Any(table => table.Any(entry => entry.Owner == Owner.Ours));

    /// <summary>A network whose tables are empty.</summary>
    public static Snapshot Of(Network network) =>
        new(network, [.. network.Switches.Select(_ => Array.Empty<FlowEntry>())]);

    public IReadOnlyList<GroupEntry> GroupsOn(int @switch) =>
        Groups.GetValueOrDefault(Network.Switches[@switch].Id) ?? [];

    /// <summary>
    /// This snapshot with a link's cable cut: its ports are down, its links are gone, and no rule has changed.
    /// </summary>
    public Snapshot WithCut(int link) => this with { Network = Network.WithCut(link) };

    public RuleSet OurRules()
    {
        var ours = new RuleSet(Tables.Count);
        foreach (var (@switch, table) in Tables.Index())
        {
            foreach (var entry in table.Where(entry => entry.Owner == Owner.Ours))
            {
                ours.Add(@switch, entry.Rule);
            }
        }

        return ours;
    }

    /// <summary>
    /// This network with exactly these rules of ours installed. Entries that stay keep their ids and counters.
    /// </summary>
    public Snapshot With(RuleSet ours)
    {
        var tables = InParallel.Map(Tables.Count, @switch => ReplaceOurRules(Tables[@switch], ours[@switch]));
        return this with { Tables = tables, Groups = GroupTables.For(ours, this) };
    }

    /// <summary>
    /// A table that does not change stays the same object, so that what was worked out for it still holds.
    /// </summary>
    private static IReadOnlyList<FlowEntry> ReplaceOurRules(IReadOnlyList<FlowEntry> table, IReadOnlyList<Rule> rules)
    {
        var installed = new Dictionary<Rule, FlowEntry>(table.Count);
        var replaced = new List<FlowEntry>(Math.Max(table.Count, rules.Count));
        foreach (var entry in table)
        {
            if (entry.Owner != Owner.Ours)
            {
                replaced.Add(entry);
            }
            else if (!entry.Pending)
            {
                installed.TryAdd(entry.Rule, entry);
            }
        }

        var hasNewRule = false;
        foreach (var rule in rules)
        {
            hasNewRule |= !installed.Remove(rule, out var kept);
            replaced.Add(kept ?? new FlowEntry(rule, Owner.Ours));
        }

        return hasNewRule || replaced.Count != table.Count ? replaced.ToArray() : table;
    }
}
