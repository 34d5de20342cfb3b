using System.Globalization;
using System.Text.Json.Nodes;
using NorthboundTE.Core.Networks;
using NorthboundTE.Sandbox.Control;
using NorthboundTE.Sandbox.Fabrics;
using static NorthboundTE.Sandbox.OpenDaylight.Yang;

namespace NorthboundTE.Sandbox.OpenDaylight;

/// <summary>
/// The operational inventory: the ports, tables and groups that each connected switch reported at its last poll.
/// </summary>
internal sealed class InventoryTree(Controller controller, OpenDaylightOptions options)
{
    private const double BitsPerKilobit = 1e3;

    private static readonly Port LocalPort = new(ReservedPort.Local, Speed: 0, Enabled: false);

    private static readonly string[] PortErrors =
    [
        "receive-drops",
        "transmit-drops",
        "receive-errors",
        "transmit-errors",
        "receive-frame-error",
        "receive-over-run-error",
        "receive-crc-error",
        "collision-count",
    ];

    public IEnumerable<string> NodeIds =>
        controller.Switches.Select(controller.Names.NodeId).Where(id => Find(id) is not null);

    private bool CountersAsStrings => options.CountersAsStrings ?? options.Generation != RestconfGeneration.Legacy;

    /// <summary>The node without its groups and tables, which are the bulk.</summary>
    public JsonObject? Node(string id)
    {
        if (Find(id) is not { } index)
        {
            return null;
        }

        var @switch = controller.Network.Switches[index];
        var status = controller.StatusOf(index);
        var polledAt = status.PolledAt.ToString("yyyy-MM-ddTHH:mm:ss.fffzzz", CultureInfo.InvariantCulture);
        var gathered = status.ActiveEntries is null ? null : Container(("end", polledAt), ("succeeded", true));
        return Container(
            ("id", id),
            ($"{FlowNode}manufacturer", "NorthboundTE"),
            ($"{FlowNode}hardware", "Sandbox"),
            ($"{FlowNode}software", "1.0"),
            ($"{FlowNode}serial-number", "None"),
            ($"{FlowNode}description", @switch.Name == @switch.Id ? "None" : @switch.Name),
            ($"{FlowNode}ip-address", "127.0.0.1"),
            ($"{FlowNode}snapshot-gathering-status-start", Container(("begin", polledAt))),
            ($"{FlowNode}snapshot-gathering-status-end", gathered),
            ($"{FlowNode}table-features", options.TableFeatures ? TableFeatures(@switch) : null),
            ($"{GroupStatistics}group-features", GroupFeatures(@switch)),
            ("node-connector", List(Connectors(id)))
        );
    }

    public IEnumerable<JsonObject> Connectors(string node)
    {
        if (Find(node) is not { } @switch)
        {
            return [];
        }

        var ports = controller.Network.Switches[@switch].Ports.Append(LocalPort);
        return ports.Select(port => Connector(node, @switch, port));
    }

    public IEnumerable<JsonObject> Tables(string node)
    {
        if (Find(node) is not { } @switch)
        {
            return [];
        }

        var status = controller.StatusOf(@switch);
        if (status.ActiveEntries is not { } active)
        {
            return [Container(("id", 0))];
        }

        var entriesByTable = status.Reading.Entries.ToLookup(entry => entry.Rule.Table);
        var tableIds = entriesByTable.Select(table => table.Key).Union([0]);
        return tableIds.Select(id => Table(node, id, entriesByTable[id], active));
    }

    public IEnumerable<JsonObject> Groups(string node) =>
        Find(node) is { } @switch ? controller.StatusOf(@switch).Reading.Groups.Select(Group) : [];

    private static JsonArray TableFeatures(Switch @switch) =>
        new(Container(("table-id", 0), ("max-entries", @switch.TableSize)));

    private static string PortFeatures(double speed) =>
        speed switch
        {
            1e7 => "ten-mb-fd copper",
            1e8 => "hundred-mb-fd copper",
            1e9 => "one-gb-fd copper",
            1e10 => "ten-gb-fd copper",
            _ => "",
        };

    private static JsonObject Duration(double seconds)
    {
        var ticks = (long)Math.Round(seconds * TimeSpan.TicksPerSecond);
        var (wholeSeconds, ticksLeft) = Math.DivRem(ticks, TimeSpan.TicksPerSecond);
        return Container(("second", wholeSeconds), ("nanosecond", ticksLeft * TimeSpan.NanosecondsPerTick));
    }

    /// <summary>The switch with this node id, if it is in the inventory.</summary>
    private int? Find(string id)
    {
        if (!options.Inventory || controller.Names.FindNodeId(id) is not { } @switch)
        {
            return null;
        }

        return controller.StatusOf(@switch).Connected ? @switch : null;
    }

    /// <summary>A 64-bit value, as a string or as a number.</summary>
    private JsonValue U64(ulong value) => CountersAsStrings ? JsonValue.Create($"{value}") : JsonValue.Create(value);

    private JsonObject? GroupFeatures(Switch @switch) =>
        options.GroupFeatures && !@switch.IsOpenFlow10 ? GroupSpeller.Features(@switch.KnownGroupTableSize) : null;

    private JsonObject Group(GroupReading reading)
    {
        var bucketCounters = List(reading.Buckets.Select(BucketCounter));
        var group = GroupSpeller.Spell(reading.Group);
        group[$"{GroupStatistics}group-statistics"] = Container(
            ("group-id", reading.Group.Id),
            ("ref-count", reading.References),
            ("packet-count", U64(reading.Counters.Packets)),
            ("byte-count", U64(reading.Counters.Bytes)),
            ("duration", Duration(reading.Counters.Age)),
            ("buckets", bucketCounters is null ? null : Container(("bucket-counter", bucketCounters)))
        );
        return group;
    }

    private JsonObject BucketCounter(CounterReading counters, int bucket) =>
        Container(("bucket-id", bucket), ("packet-count", U64(counters.Packets)), ("byte-count", U64(counters.Bytes)));

    private JsonObject Connector(string node, int @switch, Port port)
    {
        var switchPort = new SwitchPort(@switch, port.Number);

        // There is nowhere to annotate a link, so a capacity can only be told as its port's speed.
        var speed = CapacityAt(switchPort) ?? port.Speed;
        return Container(
            ("id", PortSpelling.Connector(node, port.Number)),
            ($"{FlowNode}port-number", port.Number),
            ($"{FlowNode}name", PortNames.Name(switchPort)),
            ($"{FlowNode}hardware-address", PortNames.Mac(switchPort)),
            ($"{FlowNode}current-speed", uint.CreateSaturating(Math.Round(speed / BitsPerKilobit))),
            ($"{FlowNode}current-feature", PortFeatures(speed)),
            ($"{FlowNode}configuration", port.Enabled ? "" : "PORT-DOWN"),
            ($"{FlowNode}state", Container(("link-down", !port.Enabled), ("blocked", false), ("live", false))),
            ("opendaylight-port-statistics:flow-capable-node-connector-statistics", StatisticsAt(switchPort))
        );
    }

    private double? CapacityAt(SwitchPort port)
    {
        var network = controller.Network;
        var link = network.LinkAt(port);
        return link < 0 ? null : network.Links[link].KnownCapacity;
    }

    private JsonObject? StatisticsAt(SwitchPort port)
    {
        var readings = controller.StatusOf(port.Switch).Reading.Ports;
        return readings.Where(reading => reading.Port == port.Port).Select(PortStatistics).FirstOrDefault();
    }

    private JsonObject PortStatistics(PortReading port)
    {
        var bytes = Container(("received", U64(port.Received.Bytes)), ("transmitted", U64(port.Sent.Bytes)));
        var packets = Container(("received", U64(port.Received.Packets)), ("transmitted", U64(port.Sent.Packets)));
        var statistics = Container(("bytes", bytes), ("packets", packets), ("duration", Duration(port.Sent.Age)));
        foreach (var error in PortErrors)
        {
            statistics[error] = U64(0);
        }

        return statistics;
    }

    private JsonObject Table(string node, int id, IEnumerable<EntryReading> entries, IEnumerable<EntryReading> active)
    {
        var packets = entries.Aggregate(0UL, (sum, entry) => sum + entry.Counters.Packets);
        var statistics = Container(
            ("active-flows", active.Count(entry => entry.Rule.Table == id)),
            ("packets-looked-up", U64(packets)),
            ("packets-matched", U64(packets))
        );
        var flows = entries.Select((entry, position) => Flow(node, entry, position));
        return Container(
            ("id", id),
            ("opendaylight-flow-table-statistics:flow-table-statistics", statistics),
            ("flow", List(flows))
        );
    }

    /// <summary>A rule that did not come from config gets an alien id, which changes as others come and go.</summary>
    private JsonObject Flow(string node, EntryReading entry, int position)
    {
        var (rule, counters) = entry;
        var flow = FlowSpeller.Spell(node, controller.AsListed(rule));
        flow["id"] = rule.Config?.FlowId ?? $"#UF$TABLE*{rule.Table}-{position + 1}";
        flow["cookie"] = U64(Cookies.Of(rule));
        flow["cookie_mask"] = U64(0);
        flow["opendaylight-flow-statistics:flow-statistics"] = Container(
            ("packet-count", U64(counters.Packets)),
            ("byte-count", U64(counters.Bytes)),
            ("duration", Duration(counters.Age))
        );
        return flow;
    }
}
