using System.Globalization;
using System.Text.Json;
using NorthboundTE.Controllers.Snapshots;
using NorthboundTE.Core;
using NorthboundTE.Core.Rules;

namespace NorthboundTE.Controllers.Onos;

/// <summary>Writes a snapshot's rules as ONOS would list them, without ever holding the text.</summary>
internal sealed class OnosFlowListWriter(Utf8JsonWriter json, ulong firstFreeId)
{
    /// <summary>Large enough for few writes, and small enough to keep the buffer in the processor's cache.</summary>
    private const int FlushBytes = 1 << 16;

    /// <summary>The idle timeout that the reactive app gives its rules by default.</summary>
    private const int ReactiveTimeoutSeconds = 10;

    /// <summary>
    /// The ids that we make up lie above this. ONOS puts an app's number in the top 16 bits of an id and a hash in
    /// the low 32, so no real id has bit 32 set.
    /// </summary>
    private const ulong MadeUpIdBase = (176UL << 48) | (1UL << 32);

    private ulong _nextId = firstFreeId;

    public static void Write(string path, Snapshot snapshot)
    {
        var online = snapshot.Network.Switches.Select(@switch => @switch.Id).Zip(snapshot.Tables, KeyValuePair.Create);
        var tables = online.Concat(snapshot.OfflineTables).ToList();
        var firstFreeId = LastMadeUpId(tables.SelectMany(table => table.Value)) + 1;

        using var file = File.Create(path);
        using var json = new Utf8JsonWriter(file);
        var writer = new OnosFlowListWriter(json, firstFreeId);
        json.WriteStartObject();
        json.WriteStartArray("flows"u8);
        foreach (var (deviceId, table) in tables)
        {
            foreach (var entry in table)
            {
                writer.WriteEntry(deviceId, entry);
            }
        }

        json.WriteEndArray();
        json.WriteEndObject();
    }

    private static ulong LastMadeUpId(IEnumerable<FlowEntry> entries)
    {
        var last = MadeUpIdBase;
        foreach (var entry in entries)
        {
            if (ulong.TryParse(entry.Id, out var id) && id >> 32 == MadeUpIdBase >> 32)
            {
                last = Math.Max(last, id);
            }
        }

        return last;
    }

    private static string AppOf(FlowEntry entry) =>
        entry.Owner switch
        {
            Owner.Ours => Apps.Ours,
            Owner.Reactive => entry.App ?? Apps.OnosForwarding,
            Owner.Fallback => entry.App ?? Apps.OnosCore,
            _ => entry.App ?? Apps.OnosRest,
        };

    private void WriteEntry(string deviceId, FlowEntry entry)
    {
        var id = ulong.TryParse(entry.Id, out _) ? entry.Id : MakeUpId();
        var isTemporary = entry.Owner == Owner.Reactive;
        var lastSeenMilliseconds = 1000 * (entry.Counters?.ReadAt ?? 0);

        json.WriteStartObject();
        json.WriteString("id"u8, id);
        json.WriteString("appId"u8, AppOf(entry));
        json.WriteString("deviceId"u8, deviceId);
        json.WriteNumber("tableId"u8, entry.Table);
        json.WriteNumber("priority"u8, entry.Rule.Priority);
        json.WriteBoolean("isPermanent"u8, !isTemporary);
        json.WriteNumber("timeout"u8, isTemporary ? ReactiveTimeoutSeconds : 0);
        json.WriteString("state"u8, entry.Pending ? "PENDING_ADD"u8 : "ADDED"u8);
        json.WriteNumber("life"u8, Math.Round(entry.Counters?.Age ?? 0));
        json.WriteNumber("packets"u8, entry.Counters?.Packets ?? 0);
        json.WriteNumber("bytes"u8, entry.Counters?.Bytes ?? 0);
        json.WriteNumber("lastSeen"u8, (long)Math.Round(lastSeenMilliseconds));
        json.WritePropertyName("selector"u8);
        OnosCriteria.Write(json, entry.Rule.Match);
        json.WritePropertyName("treatment"u8);
        OnosInstructions.Write(json, entry.Rule.Treatment);
        json.WriteEndObject();

        if (json.BytesPending > FlushBytes)
        {
            json.Flush();
        }
    }

    private string MakeUpId()
    {
        var id = _nextId.ToString(CultureInfo.InvariantCulture);
        _nextId++;
        return id;
    }
}
