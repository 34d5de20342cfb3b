using NorthboundTE.Core.Rules;

namespace NorthboundTE.Controllers.OpenDaylight;

/// <summary>Makes one table of what a switch reports and what clients asked for.</summary>
internal static class OdlTables
{
    /// <summary>
    /// A rule that only the config store has is pending. So is one of ours on which the stores differ: if it is only on the switch,
    /// its delete may be on the way. Our rules take their id from the config store, where we write, so that one has none.
    /// </summary>
    public static List<FlowEntry> Merge(List<FlowEntry> operational, List<FlowEntry> config, bool configKnown)
    {
        var asked = new Dictionary<(int, RuleKey, bool), FlowEntry>(config.Count);
        foreach (var entry in config)
        {
            asked.TryAdd(Identity(entry), entry);
        }

        // One rule can be listed twice: under an alien id and under its own, or in two saved replies.
        var seen = new HashSet<(int, RuleKey, bool)>(operational.Count);
        var table = new List<FlowEntry>(operational.Count);
        foreach (var entry in operational.Where(entry => seen.Add(Identity(entry))))
        {
            var wanted = asked.Count > 0 && asked.Remove(Identity(entry), out var found) ? found : null;
            table.Add(entry.Owner != Owner.Ours || !configKnown ? entry
                : wanted is null ? entry with { Id = null, Pending = true }
                : wanted.Rule.Equals(entry.Rule) ? (wanted.Id == entry.Id ? entry : entry with { Id = wanted.Id })
                : wanted with { Pending = true });
        }

        table.AddRange(asked.Values.Select(entry => entry with { Pending = true }));
        return table;
    }

    private static (int Table, RuleKey Key, bool Ours) Identity(FlowEntry entry) => (entry.Table, entry.Rule.Key, entry.Owner == Owner.Ours);
}
