using System.Globalization;
using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Sandbox.Fabrics;

namespace NorthboundTE.Sandbox.Control;

/// <summary>Reads the rules and counters straight from the switches, past the controller's own store.</summary>
internal static class FabricSnapshot
{
    public static Snapshot Take(IFabric fabric, Network network, DateTimeOffset now)
    {
        var readAt = now.ToUnixTimeMilliseconds() / (double)TimeSpan.MillisecondsPerSecond;
        var tables = new List<FlowEntry[]>();
        var portCounters = new Dictionary<SwitchPort, RuleCounters>();

        for (var @switch = 0; @switch < network.Switches.Count; @switch++)
        {
            var reading = fabric.Read(@switch);
            tables.Add([.. reading.Entries.Select(entry => EntryOf(entry, readAt))]);
            foreach (var port in reading.Ports)
            {
                portCounters.Add(new SwitchPort(@switch, port.Port), CountersOf(port.Sent, readAt: port.Sent.Age));
            }
        }

        return new Snapshot(network, [.. tables]) { Live = true, PortCounters = portCounters };
    }

    private static FlowEntry EntryOf(EntryReading entry, double readAt) =>
        new(entry.Rule.Rule, entry.Rule.Owner)
        {
            Id = entry.Rule.Id.ToString(CultureInfo.InvariantCulture),
            App = entry.Rule.App,
            Table = entry.Rule.Table,
            Counters = CountersOf(entry.Counters, readAt),
        };

    private static RuleCounters CountersOf(CounterReading counters, double readAt) =>
        new(counters.Bytes, counters.Packets, counters.Age, readAt);
}
