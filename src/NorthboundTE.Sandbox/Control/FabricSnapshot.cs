using System.Globalization;
using NorthboundTE.Core;
using NorthboundTE.Core.Groups;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Sandbox.Fabrics;
using NorthboundTE.Sandbox.Groups;

namespace NorthboundTE.Sandbox.Control;

/// <summary>Reads the rules, groups and counters straight from the switches, past the controller's own store.</summary>
internal static class FabricSnapshot
{
    /// <param name="groupsOf">Lists a switch's groups with their cookies, which no switch knows.</param>
    public static Snapshot Take(IFabric fabric, Network network, Func<int, GroupListing[]> groupsOf, DateTimeOffset now)
    {
        var readAt = now.ToUnixTimeMilliseconds() / (double)TimeSpan.MillisecondsPerSecond;
        var tables = new List<FlowEntry[]>();
        var groupTables = new Dictionary<string, IReadOnlyList<GroupEntry>>();
        var portCounters = new Dictionary<SwitchPort, RuleCounters>();

        for (var @switch = 0; @switch < network.Switches.Count; @switch++)
        {
            var reading = fabric.Read(@switch);
            var groups = GroupsIn(reading, groupsOf(@switch));
            if (groups.Length > 0)
            {
                groupTables[network.Switches[@switch].Id] = groups;
            }

            tables.Add([.. reading.Entries.Select(entry => EntryOf(entry, groups, readAt))]);
            foreach (var port in reading.Ports)
            {
                portCounters.Add(new SwitchPort(@switch, port.Port), CountersOf(port.Sent, readAt: port.Sent.Age));
            }
        }

        return new Snapshot(network, [.. tables])
        {
            Live = true,
            Groups = groupTables,
            PortCounters = portCounters,
        };
    }

    private static GroupEntry[] GroupsIn(SwitchReading reading, GroupListing[] listings)
    {
        var cookies = listings.ToDictionary(listing => listing.Group.Id, listing => listing.Cookie);
        var groups = reading.Groups.Select(found => found.Group);
        return [.. groups.Select(group => SnapshotGroups.ToSnapshot(group, cookies.GetValueOrDefault(group.Id)))];
    }

    private static FlowEntry EntryOf(EntryReading entry, GroupEntry[] groups, double readAt) =>
        new(SnapshotGroups.ToSnapshot(entry.Rule, groups), entry.Rule.Owner)
        {
            Id = entry.Rule.Id.ToString(CultureInfo.InvariantCulture),
            App = entry.Rule.App,
            Table = entry.Rule.Table,
            Counters = CountersOf(entry.Counters, readAt),
        };

    private static RuleCounters CountersOf(CounterReading counters, double readAt) =>
        new(counters.Bytes, counters.Packets, counters.Age, readAt);
}
