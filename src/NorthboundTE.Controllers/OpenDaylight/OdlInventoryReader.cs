using System.Globalization;
using NorthboundTE.Controllers.Json;
using NorthboundTE.Controllers.OpenDaylight.Wire;
using NorthboundTE.Core.Rules;

namespace NorthboundTE.Controllers.OpenDaylight;

/// <summary>
/// Reads an inventory reply of either API generation. It holds every rule, so it is streamed, and the small parts
/// beside the rules are taken as wire records.
/// </summary>
internal sealed class OdlInventoryReader(Store? store, string? switchId, OdlFlowReader flows)
{
    private readonly OdlInventory _inventory = new();

    /// <param name="store">Null for a saved reply, whose content has to tell.</param>
    /// <param name="switchId">The switch that a lone table was asked of. Null for a saved reply.</param>
    /// <param name="flows">The reader of a connection's earlier replies. Null for a saved reply.</param>
    public static OdlInventory Read(
        JsonSource reply,
        Store? store = null,
        string? switchId = null,
        OdlFlowReader? flows = null
    )
    {
        var reader = new OdlInventoryReader(store, switchId, flows ?? new OdlFlowReader());
        reply.Read(reader.ReadRoots);
        return reader._inventory;
    }

    /// <summary>Only a switch can report ports and counters, so a node with neither is from the config store.</summary>
    private static Store LikelyStoreOf(OdlNode node)
    {
        var hasCounters = node.ActiveFlows is not null || node.Entries.Exists(entry => entry.Counters is not null);
        return node.Ports.Count > 0 || hasCounters ? Store.Operational : Store.Config;
    }

    private static void ReadConnectors(ref JsonCursor json, OdlNode node)
    {
        json.EnterList();
        while (json.NextItem())
        {
            var connector = json.TakeRecord<OdlConnector>(OdlJson.Format);
            if (connector.ToPort() is { } port)
            {
                node.Ports.Add(port);
            }
        }
    }

    private static void ReadTableFeatures(ref JsonCursor json, OdlNode node)
    {
        json.EnterList();
        while (json.NextItem())
        {
            var features = json.TakeRecord<OdlTableFeatures>(OdlJson.Format);
            node.TableSize = features.ToFirstTableSize() ?? node.TableSize;
        }
    }

    private static void ReadGroups(ref JsonCursor json, OdlNode node)
    {
        json.EnterList();
        while (json.NextItem())
        {
            node.Groups.Add(json.TakeRecord<OdlGroup>(OdlJson.Format));
        }
    }

    private static void ReadGatheringStatus(ref JsonCursor json, OdlNode node)
    {
        json.EnterObject();
        var status = json.TakeRecord<OdlGatheringStatus>(OdlJson.Format);
        node.GatheringFailed = status.Succeeded == false;
        if (DateTimeOffset.TryParse(status.End, CultureInfo.InvariantCulture, out var end))
        {
            node.GatheredAt = end;
        }
    }

    private void ReadRoots(ref JsonCursor json)
    {
        while (json.NextMember())
        {
            var root = flows.NameAt(json);
            _inventory.IsPresent |= OdlReplies.IsInventoryRoot(root);
            _inventory.IsBesideTopology |= OdlReplies.IsTopologyRoot(root);
            switch (root)
            {
                case "nodes":
                    json.EnterObject();
                    ReadRoots(ref json);
                    break;
                case "node":
                    ReadNodes(ref json);
                    break;
                case "table":
                    ReadLoneTable(ref json);
                    break;
                default:
                    json.SkipValue();
                    break;
            }
        }
    }

    private void ReadNodes(ref JsonCursor json)
    {
        json.EnterList();
        while (json.NextItem())
        {
            Keep(ReadNode(ref json));
        }
    }

    private void ReadLoneTable(ref JsonCursor json)
    {
        var node = new OdlNode();
        ReadTables(ref json, node);
        if ((switchId ?? flows.SwitchNamed) is not { } id)
        {
            throw new FormatException("this table does not say which switch it is from; save the whole node");
        }

        node.Id = id;
        Keep(node);
    }

    private void Keep(OdlNode node)
    {
        if (OdlConverter.IsSwitch(node.Id))
        {
            node.Store = store ?? LikelyStoreOf(node);
            _inventory.Nodes.Add(node);
        }
    }

    private OdlNode ReadNode(ref JsonCursor json)
    {
        var node = new OdlNode();
        string? id = null;
        while (json.NextMember())
        {
            switch (flows.NameAt(json))
            {
                case "id":
                    id = json.ReadText();
                    break;
                case "node-connector":
                    ReadConnectors(ref json, node);
                    break;
                case "table-features":
                    ReadTableFeatures(ref json, node);
                    break;
                case "group":
                    ReadGroups(ref json, node);
                    break;
                case "group-features":
                    json.EnterObject();
                    node.GroupTableSize = json.TakeRecord<OdlGroupFeatures>(OdlJson.Format).ToTableSize();
                    break;
                case "snapshot-gathering-status-end":
                    ReadGatheringStatus(ref json, node);
                    break;
                case "table":
                    ReadTables(ref json, node);
                    break;
                default:
                    json.SkipValue();
                    break;
            }
        }

        node.Id = id ?? throw new FormatException("a node needs an \"id\"");
        return node;
    }

    private void ReadTables(ref JsonCursor json, OdlNode node)
    {
        json.EnterList();
        while (json.NextItem())
        {
            ReadTable(ref json, node);
        }
    }

    private void ReadTable(ref JsonCursor json, OdlNode node)
    {
        var tableId = 0;
        long? activeFlows = null;
        var entries = new List<FlowEntry>();
        while (json.NextMember())
        {
            switch (flows.NameAt(json))
            {
                case "id":
                    tableId = checked((int)json.ReadWhole());
                    break;
                case "flow-table-statistics":
                    json.EnterObject();
                    activeFlows = json.TakeRecord<OdlTableStatistics>(OdlJson.Format).ActiveFlows;
                    break;
                case "flow":
                    flows.ReadList(ref json, entries);
                    break;
                default:
                    json.SkipValue();
                    break;
            }
        }

        if (tableId != 0)
        {
            node.Entries.AddRange(entries.Select(entry => entry with { Table = tableId }));
            return;
        }

        node.HasFirstTable = true;
        node.ActiveFlows = activeFlows;
        node.Entries.AddRange(entries);
    }
}
