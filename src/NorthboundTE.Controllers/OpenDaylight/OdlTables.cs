using NorthboundTE.Core.Rules;

namespace NorthboundTE.Controllers.OpenDaylight;

/// <summary>Makes one table of what a switch reports and what clients asked for.</summary>
internal static class OdlTables
{
    /// <summary>
    /// A rule that only the config store has is pending, and so is one of ours whose actions differ between the
    /// stores. One of ours that only the switch has is unstored. Our rules take their id from the config store, where
    /// we write, so that one has none.
    /// </summary>
    public static List<FlowEntry> Merge(List<FlowEntry> operational, List<FlowEntry> config, bool configKnown)
    {
        var asked = new Dictionary<(int, RuleKey, bool), FlowEntry>(config.Count);
        foreach (var entry in config)
        {
            asked.TryAdd(Identity(entry), entry);
        }

        var storedIds = config.Where(entry => entry.Owner == Owner.Ours).Select(entry => entry.Id).ToHashSet();

        // One rule can be listed twice: under an alien id and under its own, or in two saved replies.
        var seen = new HashSet<(int, RuleKey, bool)>(operational.Count);
        var table = new List<FlowEntry>(operational.Count);
        foreach (var entry in operational.Where(entry => seen.Add(Identity(entry))))
        {
            var wanted = asked.Count > 0 && asked.Remove(Identity(entry), out var found) ? found : null;
            if (entry.Owner != Owner.Ours || !configKnown)
            {
                table.Add(entry);
            }
            else if (wanted is not null)
            {
                table.Add(Stored(entry, wanted));
            }
            else if (entry.Id is null || !storedIds.Contains(entry.Id))
            {
                // Otherwise it is a stored rule that reads back with another match, and that one is pending.
                table.Add(Unstored(entry));
            }
        }

        table.AddRange(asked.Values.Select(entry => entry with { Pending = true }));
        return table;
    }

    private static FlowEntry Stored(FlowEntry reported, FlowEntry wanted) =>
        wanted.Rule.Equals(reported.Rule) ? reported with { Id = wanted.Id } : wanted with { Pending = true };

    /// <summary>A rule that we cannot spell cannot be stored again, so nothing may rely on it.</summary>
    private static FlowEntry Unstored(FlowEntry reported) =>
        OdlFlowWriter.CanWrite(reported.Rule)
            ? reported with
            {
                Id = null,
                Unstored = true,
            }
            : reported with
            {
                Id = null,
                Pending = true,
            };

    private static (int Table, RuleKey Key, bool Ours) Identity(FlowEntry entry) =>
        (entry.Table, entry.Rule.Key, entry.Owner == Owner.Ours);
}
