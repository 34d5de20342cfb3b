using System.Globalization;
using System.Text.Json;
using NorthboundTE.Controllers.Json;
using NorthboundTE.Controllers.Snapshots;
using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;

namespace NorthboundTE.Controllers.OpenDaylight;

/// <summary>Which of OpenDaylight's two stores a reply came from.</summary>
internal enum Store
{
    /// <summary>What the switches last reported.</summary>
    Operational,

    /// <summary>What clients asked for.</summary>
    Config,
}

/// <summary>Gathers topology and inventory replies of either API generation. Inventories are read rule by rule, and never held whole.</summary>
internal sealed class OdlReplies
{
    private readonly Listings _topology = new();
    private readonly List<OdlNode> _nodes = [];
    private OdlFlowReader _flows = new();
    private bool _hasTopology;
    private bool _hasInventory;

    /// <summary>Both stores were asked, so what one lacks is really absent from it. A folder may hold the replies of one alone.</summary>
    public bool Live { get; init; }

    public bool IsEmpty => _topology.Switches.Count == 0 && _nodes.Count == 0;

    public static bool IsRoot(string? name) => name is "network-topology" or "topology" or "nodes" or "node" or "table";

    /// <summary>Of a saved reply we know neither the <paramref name="store"/> nor, if it is a lone table, the <paramref name="switchId"/>.</summary>
    public OdlReplies Read(JsonSource reply, Store? store = null, string? switchId = null)
    {
        _flows = new OdlFlowReader();
        reply.Read((ref json) => ReadRoots(ref json, store, switchId));
        return this;
    }

    /// <summary>Takes in another reply's inventory.</summary>
    public OdlReplies Add(OdlReplies other)
    {
        _nodes.AddRange(other._nodes);
        _hasInventory |= other._hasInventory;
        return this;
    }

    /// <summary>The listings, with what is missing or out of date in them.</summary>
    /// <exception cref="InputException">There is nothing but the config store, which tells of no switch.</exception>
    public Listings Diagnose()
    {
        var listings = ToListings();
        var reported = _nodes.Where(node => node.Store == Store.Operational).ToLookup(node => node.Id!);
        if (listings.Switches.Count == 0 && _nodes.Count > 0 && !(Live && _hasTopology))
        {
            throw new InputException(
                "OpenDaylight's replies hold only its config store. The operational topology "
                    + "(network-topology, flow:1) and the operational inventory (opendaylight-inventory:nodes) "
                    + "are missing."
            );
        }

        var diagnosis = new OdlDiagnosis(listings, reported)
        {
            HasTopology = _topology.Switches.Count > 0,
            ExpectsInventory = Live || _hasInventory,
        };
        return diagnosis.Result();
    }

    /// <summary>Why a table that was read by itself is not all that the switch has. Null if it is.</summary>
    public string? WhyUnseen() => OdlDiagnosis.WhyUnseen(_nodes.Where(node => node.Store == Store.Operational));

    public List<Rule> OurReportedRules() =>
        [.. EntriesIn(_nodes, Store.Operational).Where(entry => entry.Owner == Owner.Ours).Select(entry => entry.Rule)];

    public Listings ToListings()
    {
        var nodes = _nodes.Where(node => node.Id is not null).ToLookup(node => node.Id!);
        var reported = nodes
            .Where(same => same.Any(node => node.Store == Store.Operational))
            .Select(same => same.Key)
            .ToHashSet();
        var ids = _topology.Switches.Count > 0 ? _topology.Switches.Select(s => s.Switch.Id) : reported;
        var configKnown = Live || _nodes.Exists(node => node is { Store: Store.Config, Entries.Count: > 0 });
        var switches = ids.Select(id => new Switch(id) { KnownTableSize = nodes[id].Max(node => node.TableSize) });
        return new Listings
        {
            Switches = [.. switches.Select(@switch => new ListedSwitch(@switch))],
            Ports =
            [
                .. nodes.SelectMany(same =>
                    same.SelectMany(node => node.Ports).Select(port => new ListedPort(same.Key, port.Port))
                ),
                .. _topology.Ports,
            ],
            Links = _topology.Links,
            Hosts = _topology.Hosts,
            Tables = nodes.ToDictionary(
                same => same.Key,
                same => OdlTables.Merge(EntriesIn(same, Store.Operational), EntriesIn(same, Store.Config), configKnown)
            ),
            PortCounters = nodes
                .SelectMany(same =>
                    same.SelectMany(node => node.Ports)
                        .Where(port => port.Counters is not null)
                        .Select(port => KeyValuePair.Create(new PortId(same.Key, port.Port.Number), port.Counters!))
                )
                .DistinctBy(port => port.Key)
                .ToDictionary(),
        };
    }

    private static List<FlowEntry> EntriesIn(IEnumerable<OdlNode> nodes, Store store) =>
        [.. nodes.Where(node => node.Store == store).SelectMany(node => node.Entries)];

    private void ReadRoots(ref JsonCursor json, Store? store, string? switchId)
    {
        while (json.NextMember())
        {
            var root = _flows.NameAt(json);
            _hasTopology |= root == "topology";
            _hasInventory |= root is "nodes" or "node" or "table";
            switch (root)
            {
                case "network-topology" or "nodes":
                    json.EnterObject();
                    ReadRoots(ref json, store, switchId);
                    break;
                case "topology":
                    for (json.EnterList(); json.NextItem(); )
                    {
                        ReadTopology(ref json);
                    }

                    break;
                case "node":
                    for (json.EnterList(); json.NextItem(); )
                    {
                        Keep(ReadNode(ref json), store);
                    }

                    break;
                case "table":
                    var node = new OdlNode { Id = switchId };
                    ReadTables(ref json, node);
                    node.Id ??= _flows.SwitchNamed
                        ?? throw new FormatException(
                            "this table does not say which switch it is from; save the whole node"
                        );
                    Keep(node, store);
                    break;
                default:
                    json.SkipValue();
                    break;
            }
        }
    }

    private void ReadTopology(ref JsonCursor json)
    {
        while (json.NextMember())
        {
            Action<JsonElement, Listings>? add = _flows.NameAt(json) switch
            {
                "node" => OdlTopology.ReadNode,
                "link" => OdlTopology.ReadLink,
                _ => null,
            };
            if (add is null)
            {
                json.SkipValue();
                continue;
            }

            for (json.EnterList(); json.NextItem(); )
            {
                add(json.TakeElement(), _topology);
            }
        }
    }

    private void Keep(OdlNode node, Store? store)
    {
        // Only a switch can report ports and counters, so a saved reply that has neither is from the config store.
        var hasCounters = node.ActiveFlows is not null || node.Entries.Exists(entry => entry.Counters is not null);
        node.Store = store ?? (node.Ports.Count > 0 || hasCounters ? Store.Operational : Store.Config);
        if (OdlTopology.IsSwitch(node.Id ?? throw new FormatException("a node needs an \"id\"")))
        {
            _nodes.Add(node);
        }
    }

    private OdlNode ReadNode(ref JsonCursor json)
    {
        var node = new OdlNode();
        while (json.NextMember())
        {
            switch (_flows.NameAt(json))
            {
                case "id":
                    node.Id = json.ReadText();
                    break;
                case "node-connector":
                    for (json.EnterList(); json.NextItem(); )
                    {
                        node.Ports.AddRange(OdlTopology.ReadConnector(json.TakeElement()));
                    }

                    break;
                case "table-features":
                    for (json.EnterList(); json.NextItem(); )
                    {
                        node.TableSize = SizeOfFirstTable(json.TakeElement()) ?? node.TableSize;
                    }

                    break;
                case "snapshot-gathering-status-end":
                    json.EnterObject();
                    ReadGatheringStatus(json.TakeElement(), node);
                    break;
                case "table":
                    ReadTables(ref json, node);
                    break;
                default:
                    json.SkipValue();
                    break;
            }
        }

        return node;
    }

    private static void ReadGatheringStatus(JsonElement status, OdlNode node)
    {
        node.GatheringFailed = status.Find("succeeded")?.Flag() == false;
        if (DateTimeOffset.TryParse(status.Find("end")?.Text(), CultureInfo.InvariantCulture, out var end))
        {
            node.GatheredAt = end;
        }
    }

    private static int? SizeOfFirstTable(JsonElement features) =>
        features.Get("table-id").Whole<int>() == 0 && features.Find("max-entries")?.Quantity() is >= 1 and var size
            ? (int)Math.Min(size, int.MaxValue)
            : null;

    private void ReadTables(ref JsonCursor json, OdlNode node)
    {
        for (json.EnterList(); json.NextItem(); )
        {
            var (table, entries) = (0, new List<FlowEntry>());
            long? activeFlows = null;
            while (json.NextMember())
            {
                switch (_flows.NameAt(json))
                {
                    case "id":
                        table = checked((int)json.ReadWhole());
                        break;
                    case "flow-table-statistics":
                        json.EnterObject();
                        activeFlows = json.TakeElement().Find("active-flows")?.Whole<long>();
                        break;
                    case "flow":
                        for (json.EnterList(); json.NextItem(); )
                        {
                            entries.Add(_flows.Read(ref json));
                        }

                        break;
                    default:
                        json.SkipValue();
                        break;
                }
            }

            if (table == 0)
            {
                node.HasFirstTable = true;
                node.ActiveFlows = activeFlows;
            }

            node.Entries.AddRange(table == 0 ? entries : entries.Select(entry => entry with { Table = table }));
        }
    }
}
