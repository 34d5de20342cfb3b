using System.Globalization;
using System.Text.Json.Nodes;
using NorthboundTE.Core.Networks;
using NorthboundTE.Sandbox.Control;
using NorthboundTE.Sandbox.Fabrics;
using static NorthboundTE.Sandbox.OpenDaylight.Yang;

namespace NorthboundTE.Sandbox.OpenDaylight;

/// <summary>The operational inventory: what each connected switch reported at its last poll.</summary>
internal sealed class InventoryTree(Controller controller, OpenDaylightOptions options)
{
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
        Enumerable
            .Range(0, controller.Network.Switches.Count)
            .Select(controller.Names.NodeId)
            .Where(id => Find(id) is not null);

    /// <summary>Without its tables, which are the bulk.</summary>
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
            (
                $"{FlowNode}table-features",
                options.TableFeatures
                    ? new JsonArray(Container(("table-id", 0), ("max-entries", @switch.TableSize)))
                    : null
            ),
            ("node-connector", List(Connectors(id)))
        );
    }

    public IEnumerable<JsonObject> Connectors(string node) =>
        Find(node) is { } index
            ? controller
                .Network.Switches[index]
                .Ports.Append(new Port(ReservedPort.Local, 0, Enabled: false))
                .Select(port => Connector(node, index, port))
            : [];

    public IEnumerable<JsonObject> Tables(string node)
    {
        if (Find(node) is not { } index)
        {
            return [];
        }

        var status = controller.StatusOf(index);
        if (status.ActiveEntries is not { } active)
        {
            return [Container(("id", 0))];
        }

        var entries = status.Reading.Entries.ToLookup(entry => entry.Rule.Table);
        return entries
            .Select(table => table.Key)
            .Union([0])
            .Select(table =>
            {
                var packets = entries[table].Aggregate(0UL, (sum, entry) => sum + entry.Tally.Packets);
                var statistics = Container(
                    ("active-flows", active.Count(entry => entry.Rule.Table == table)),
                    ("packets-looked-up", Wide(packets)),
                    ("packets-matched", Wide(packets))
                );
                return Container(
                    ("id", table),
                    ("opendaylight-flow-table-statistics:flow-table-statistics", statistics),
                    ("flow", List(entries[table].Select((entry, position) => Flow(node, entry, position))))
                );
            });
    }

    private static JsonObject Duration(double seconds)
    {
        var ticks = (long)Math.Round(seconds * TimeSpan.TicksPerSecond);
        return Container(
            ("second", ticks / TimeSpan.TicksPerSecond),
            ("nanosecond", ticks % TimeSpan.TicksPerSecond * TimeSpan.NanosecondsPerTick)
        );
    }

    private int? Find(string id) =>
        options.Inventory && controller.Names.FindNodeId(id) is { } index && controller.StatusOf(index).Connected
            ? index
            : null;

    /// <summary>A 64-bit value.</summary>
    private JsonNode Wide(ulong value) =>
        options.CountersAsStrings ?? options.Generation != RestconfGeneration.Legacy ? $"{value}" : (JsonNode)value;

    private JsonObject Connector(string node, int @switch, Port port)
    {
        var (network, place) = (controller.Network, new SwitchPort(@switch, port.Number));

        // There is nowhere to annotate a link, so a capacity can only be told as its port's speed.
        var speed = (network.LinkAt(place) is >= 0 and var link ? network.Links[link].KnownCapacity : null)
            ?? port.Speed;
        var counters = controller
            .StatusOf(@switch)
            .Reading.Ports.Where(reading => reading.Port == port.Number)
            .Select(Statistics)
            .FirstOrDefault();
        return Container(
            ("id", PortSpelling.Connector(node, port.Number)),
            ($"{FlowNode}port-number", port.Number),
            ($"{FlowNode}name", PortNames.Name(place)),
            ($"{FlowNode}hardware-address", PortNames.Mac(place)),
            ($"{FlowNode}current-speed", uint.CreateSaturating(Math.Round(speed / 1e3))),
            (
                $"{FlowNode}current-feature",
                speed switch
                {
                    1e7 => "ten-mb-fd copper",
                    1e8 => "hundred-mb-fd copper",
                    1e9 => "one-gb-fd copper",
                    1e10 => "ten-gb-fd copper",
                    _ => "",
                }
            ),
            ($"{FlowNode}configuration", port.Enabled ? "" : "PORT-DOWN"),
            ($"{FlowNode}state", Container(("link-down", !port.Enabled), ("blocked", false), ("live", false))),
            ("opendaylight-port-statistics:flow-capable-node-connector-statistics", counters)
        );
    }

    private JsonObject Statistics(PortReading port) =>
        Container([
            ("bytes", Container(("received", Wide(port.Received.Bytes)), ("transmitted", Wide(port.Sent.Bytes)))),
            ("packets", Container(("received", Wide(port.Received.Packets)), ("transmitted", Wide(port.Sent.Packets)))),
            ("duration", Duration(port.Sent.Age)),
            .. PortErrors.Select(name => (name, (JsonNode?)Wide(0))),
        ]);

    /// <summary>A rule that did not come from config gets an alien id, which changes as others come and go.</summary>
    private JsonObject Flow(string node, EntryReading entry, int position)
    {
        var (rule, tally) = entry;
        var flow = FlowSpeller.Spell(node, controller.AsListed(rule));
        flow["id"] = rule.Config?.FlowId ?? $"#UF$TABLE*{rule.Table}-{position + 1}";
        (flow["cookie"], flow["cookie_mask"]) = (Wide(Cookies.Of(rule)), Wide(0));
        flow["opendaylight-flow-statistics:flow-statistics"] = Container(
            ("packet-count", Wide(tally.Packets)),
            ("byte-count", Wide(tally.Bytes)),
            ("duration", Duration(tally.Age))
        );
        return flow;
    }
}
