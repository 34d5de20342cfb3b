using NorthboundTE.Core;
using NorthboundTE.Core.Groups;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;

namespace NorthboundTE.Controllers.Snapshots;

/// <summary>Joins a controller's rules and counters to its network, with a warning for what does not fit.</summary>
internal sealed class SnapshotAssembler
{
    /// <summary>Each has a warning of its own, and a controller can lose sight of hundreds at once.</summary>
    private const int UnseenSwitchesNamed = 5;

    private readonly Listings _listings;
    private readonly Mismatches _mismatches = new();
    private readonly NetworkAssembler _topology;
    private readonly Network _network;

    private SnapshotAssembler(Listings listings)
    {
        _listings = listings;
        _topology = new NetworkAssembler(listings, _mismatches);
        _network = _topology.Assemble();
    }

    public static Snapshot Assemble(Listings listings) => new SnapshotAssembler(listings).Assemble();

    private static bool IsRaisedReactiveRule(FlowEntry entry) =>
        entry is { Owner: Owner.Reactive, Rule.Priority: > Priorities.Reactive };

    private Snapshot Assemble()
    {
        var offlineTables = OfflineTables();
        var unseenTables = UnseenTables();
        WarnOfUnlistedSwitches(offlineTables.Keys);
        WarnOfRaisedReactiveRules();

        var tables = _network.Switches.Select(@switch => _listings.TableOf(@switch.Id));
        return new Snapshot(_network, [.. tables])
        {
            OfflineTables = offlineTables,
            Groups = Groups(),
            WhyNoGroups = _listings.WhyNoGroups,
            PortCounters = PortCounters(),
            UnseenTables = unseenTables,
            Warnings = [.. UnseenWarnings(unseenTables), .. _listings.Warnings, .. _mismatches.Warnings()],
        };
    }

    private Dictionary<string, IReadOnlyList<FlowEntry>> OfflineTables()
    {
        var online = _network.Switches.Select(@switch => @switch.Id).ToHashSet();
        var offline = new Dictionary<string, IReadOnlyList<FlowEntry>>();
        foreach (var (id, table) in _listings.Tables)
        {
            if (!online.Contains(id) && table.Count > 0)
            {
                offline[id] = table;
            }
        }

        return offline;
    }

    private Dictionary<string, IReadOnlyList<GroupEntry>> Groups()
    {
        var tables = new Dictionary<string, IReadOnlyList<GroupEntry>>();
        foreach (var (id, groups) in _listings.Groups.Where(table => table.Value.Count > 0))
        {
            tables[id] = [.. groups.Values.Select(listed => listed.Entry).OrderBy(entry => entry.Id)];
        }

        return tables;
    }

    private Dictionary<int, string> UnseenTables()
    {
        var indexOf = _network.Switches.Index().ToDictionary(pair => pair.Item.Id, pair => pair.Index);
        var online = _listings.Unseen.Where(table => indexOf.ContainsKey(table.Key));
        return online.ToDictionary(table => indexOf[table.Key], table => table.Value);
    }

    private Dictionary<SwitchPort, RuleCounters> PortCounters()
    {
        var byPort = new Dictionary<SwitchPort, RuleCounters>();
        foreach (var (id, counters) in _listings.PortCounters)
        {
            if (_topology.Find(id) is { } port)
            {
                byPort[port] = counters;
            }
        }

        return byPort;
    }

    private void WarnOfUnlistedSwitches(IEnumerable<string> idsWithRules)
    {
        var listedIds = _listings.Switches.Select(listed => listed.Switch.Id);
        foreach (var id in idsWithRules.Except(listedIds))
        {
            _mismatches.Add("Rules are listed for switches that are not", id);
        }
    }

    private void WarnOfRaisedReactiveRules()
    {
        var warning =
            $"The reactive app's rules are above its usual priority of {Priorities.Reactive}, "
            + "and may outrank ours, on switches";
        foreach (var (id, table) in _listings.Tables)
        {
            if (table.Exists(IsRaisedReactiveRule))
            {
                _mismatches.Add(warning, id);
            }
        }
    }

    private IEnumerable<string> UnseenWarnings(Dictionary<int, string> unseen)
    {
        foreach (var (index, reason) in unseen.OrderBy(table => table.Key).Take(UnseenSwitchesNamed))
        {
            yield return $"{_network.Switches[index].Name}: its rules cannot be seen, as {reason}.";
        }

        if (unseen.Count > UnseenSwitchesNamed)
        {
            yield return $"In all, the rules of {unseen.Count} switches cannot be seen.";
        }
    }
}
