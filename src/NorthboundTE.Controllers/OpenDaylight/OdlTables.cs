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
        var onlyStored = new Dictionary<Identity, FlowEntry>(config.Count);
        foreach (var entry in config)
        {
            onlyStored.TryAdd(Identity.Of(entry), entry);
        }

        var storedIds = config.Where(entry => entry.Owner == Owner.Ours).Select(entry => entry.Id).ToHashSet();
        var seen = new HashSet<Identity>(operational.Count);
        var table = new List<FlowEntry>(operational.Count);
        foreach (var reported in operational)
        {
            // One rule can be listed twice: under an alien id and under its own, or in two saved replies.
            var identity = Identity.Of(reported);
            var isNew = seen.Add(identity);
            if (!isNew)
            {
                continue;
            }

            onlyStored.Remove(identity, out var stored);
            if (reported.Owner != Owner.Ours || !configKnown)
            {
                table.Add(reported);
            }
            else if (stored is not null)
            {
                table.Add(InBothStores(reported, stored));
            }
            else if (reported.Id is null || !storedIds.Contains(reported.Id))
            {
                // Otherwise it is a stored rule that reads back with another match, and that one is pending.
                table.Add(OnlyOnSwitch(reported));
            }
        }

        table.AddRange(onlyStored.Values.Select(entry => entry with { Pending = true }));
        return table;
    }

    private static FlowEntry InBothStores(FlowEntry reported, FlowEntry stored) =>
        stored.Rule.Equals(reported.Rule) ? reported with { Id = stored.Id } : stored with { Pending = true };

    /// <summary>
    /// A rule that we cannot spell, or whose group is gone, cannot be stored again, so nothing may rely on it.
    /// </summary>
    private static FlowEntry OnlyOnSwitch(FlowEntry reported)
    {
        var canStore = !reported.Pending && OdlFlowWriter.CanWrite(reported.Rule);
        return reported with { Id = null, Unstored = canStore, Pending = !canStore };
    }

    /// <summary>What makes two listed entries the same rule.</summary>
    private readonly record struct Identity(int Table, RuleKey Key, bool IsOurs)
    {
        public static Identity Of(FlowEntry entry) => new(entry.Table, entry.Rule.Key, entry.Owner == Owner.Ours);
    }
}
