using System.Globalization;
using System.Text.Json;
using NorthboundTE.Controllers.Snapshots;
using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;

namespace NorthboundTE.Controllers.Onos;

/// <summary>Writes a snapshot as the replies that ONOS would give. What ONOS has no member for goes into annotations.</summary>
internal sealed class OnosFolderWriter(string folder, Snapshot snapshot)
{
    private const int FlushAt = 1 << 16;
    private const int ReactiveTimeout = 10;

    // ONOS puts an app's number in the top 16 bits of an id and a hash in the low 32, so no real id has bit 32 set.
    private ulong _nextId = (176UL << 48) | (1UL << 32);

    private Network Network => snapshot.Network;

    public static void Write(string folder, Snapshot snapshot) => new OnosFolderWriter(folder, snapshot).Write();

    private void Write()
    {
        var tables = Network
            .Switches.Select((s, index) => KeyValuePair.Create(s.Id, snapshot.Tables[index]))
            .Concat(snapshot.OfflineTables)
            .ToList();
        var ids = tables
            .SelectMany(table => table.Value)
            .Select(entry => ulong.TryParse(entry.Id, out var id) ? id : 0);
        _nextId = ids.Where(id => id >> 32 == _nextId >> 32).Append(_nextId).Max() + 1;

        var offline = snapshot.OfflineTables.Keys.Select(id => new ListedSwitch(new Switch(id), Online: false));
        var online = Network.Switches.Select(
            (s, index) => new ListedSwitch(s) { Unseen = snapshot.UnseenTables.GetValueOrDefault(index) }
        );
        SavedWarnings.Write(folder, []);
        WriteList(OnosFolder.Devices, online.Concat(offline), WriteDevice);
        WriteList(OnosFolder.Ports, Enumerable.Range(0, Network.Switches.Count).SelectMany(PortsOf), WritePort);
        WriteList(OnosFolder.Links, Network.Links, WriteLink);
        WriteList(OnosFolder.Hosts, Network.Hosts, WriteHost);
        WriteList(
            OnosFolder.Flows,
            tables.SelectMany(table => table.Value.Select(entry => (table.Key, entry))),
            WriteEntry
        );
        WriteList(OnosFolder.Statistics, snapshot.PortCounters.GroupBy(port => port.Key.Switch), WriteStatistics);
    }

    private void WriteList<T>(string name, IEnumerable<T> items, Action<Utf8JsonWriter, T> writeMembers)
    {
        using var file = File.Create(Path.Combine(folder, name));
        using var json = new Utf8JsonWriter(file);
        json.WriteStartObject();
        WriteObjects(json, Path.GetFileNameWithoutExtension(name), items, writeMembers);
        json.WriteEndObject();
    }

    private static void WriteObjects<T>(
        Utf8JsonWriter json,
        string name,
        IEnumerable<T> items,
        Action<Utf8JsonWriter, T> writeMembers
    )
    {
        json.WriteStartArray(name);
        foreach (var item in items)
        {
            json.WriteStartObject();
            writeMembers(json, item);
            json.WriteEndObject();
            if (json.BytesPending > FlushAt)
            {
                json.Flush();
            }
        }

        json.WriteEndArray();
    }

    private static void WriteDevice(Utf8JsonWriter json, ListedSwitch device)
    {
        var (@switch, online) = device;
        json.WriteString("id", @switch.Id);
        json.WriteString("type", "SWITCH");
        json.WriteBoolean("available", online);
        json.WriteString("role", online ? "MASTER" : "NONE");
        WriteAnnotations(
            json,
            ("name", @switch.Name == @switch.Id ? null : @switch.Name),
            ("protocol", @switch.IsOpenFlow10 ? "OF_10" : "OF_13"),
            ("tableSize", Number(@switch.KnownTableSize)),
            ("rulesUnseen", device.Unseen),
            ("writable", @switch.Writable ? null : "false")
        );
    }

    /// <summary>The listed ports, and those that only a link tells of. A port of unknown speed takes its link's.</summary>
    private IEnumerable<ListedPort> PortsOf(int @switch)
    {
        var linked = Network
            .LinksFrom(@switch)
            .ToArray()
            .Select(link => new Port(Network.Links[link].From.Port, Network.Links[link].KnownCapacity ?? 0));
        return Network
            .Switches[@switch]
            .Ports.Concat(linked)
            .GroupBy(port => port.Number)
            .Select(same => new ListedPort(
                Network.Switches[@switch].Id,
                same.FirstOrDefault(port => port.Speed > 0, same.First())
            ));
    }

    private static void WritePort(Utf8JsonWriter json, ListedPort listed)
    {
        json.WriteString("element", listed.Switch);
        json.WriteString("port", PortNames.Format(listed.Port.Number));
        json.WriteBoolean("isEnabled", listed.Port.Enabled);
        json.WriteString("type", "copper");
        json.WriteNumber("portSpeed", listed.Port.Speed / OnosTopology.Megabit);
    }

    private void WriteLink(Utf8JsonWriter json, Link link)
    {
        foreach (var (name, end) in new[] { ("src", link.From), ("dst", link.To) })
        {
            json.WriteStartObject(name);
            WritePlace(json, "device", end);
            json.WriteEndObject();
        }

        json.WriteString("type", "DIRECT");
        json.WriteString("state", "ACTIVE");
        WriteAnnotations(
            json,
            ("bandwidth", Number(link.KnownCapacity / OnosTopology.Megabit)),
            ("latency", link.Delay > 0 ? Number(Math.Round(link.Delay * OnosTopology.NanosecondsPerSecond, 6)) : null),
            ("loss", link.Loss > 0 ? Number(link.Loss) : null)
        );
    }

    private void WriteHost(Utf8JsonWriter json, Host host)
    {
        var vlan = Number(host.Vlan) ?? "None";
        json.WriteString("id", $"{host.Mac}/{vlan}");
        json.WriteString("mac", host.Mac.ToString());
        json.WriteString("vlan", vlan);
        json.WriteStartArray("ipAddresses");
        foreach (var address in host.Addresses)
        {
            json.WriteStringValue(address.ToString());
        }

        json.WriteEndArray();
        WriteObjects(json, "locations", host.OtherLocations.Prepend(host.Location), (_, place) =>
            WritePlace(json, "elementId", place)
        );
        WriteAnnotations(json, ("name", host.Name));
    }

    private void WriteEntry(Utf8JsonWriter json, (string Device, FlowEntry Entry) listed)
    {
        var entry = listed.Entry;
        var temporary = entry.Owner == Owner.Reactive;
        json.WriteString(
            "id"u8,
            ulong.TryParse(entry.Id, out _) ? entry.Id : (_nextId++).ToString(CultureInfo.InvariantCulture)
        );
        json.WriteString("appId"u8, AppOf(entry));
        json.WriteString("deviceId"u8, listed.Device);
        json.WriteNumber("tableId"u8, entry.Table);
        json.WriteNumber("priority"u8, entry.Rule.Priority);
        json.WriteBoolean("isPermanent"u8, !temporary);
        json.WriteNumber("timeout"u8, temporary ? ReactiveTimeout : 0);
        json.WriteString("state"u8, entry.Pending ? "PENDING_ADD"u8 : "ADDED"u8);
        json.WriteNumber("life"u8, Math.Round(entry.Counters?.Age ?? 0));
        json.WriteNumber("packets"u8, entry.Counters?.Packets ?? 0);
        json.WriteNumber("bytes"u8, entry.Counters?.Bytes ?? 0);
        json.WriteNumber("lastSeen"u8, (long)Math.Round(1000 * entry.Counters?.ReadAt ?? 0));
        OnosCriteria.Write(json, entry.Rule.Match);
        OnosInstructions.Write(json, entry.Rule.Treatment);
    }

    private static string AppOf(FlowEntry entry) =>
        entry.Owner switch
        {
            Owner.Ours => Apps.Ours,
            Owner.Reactive => entry.App ?? Apps.OnosForwarding,
            Owner.Fallback => entry.App ?? Apps.OnosCore,
            _ => entry.App ?? "org.onosproject.rest",
        };

    private void WriteStatistics(Utf8JsonWriter json, IGrouping<int, KeyValuePair<SwitchPort, RuleCounters>> ports)
    {
        json.WriteString("device", Network.Switches[ports.Key].Id);
        WriteObjects(json, "ports", ports, (_, port) =>
        {
            json.WriteNumber("port", port.Key.Port);
            json.WriteNumber("packetsSent", port.Value.Packets);
            json.WriteNumber("bytesSent", port.Value.Bytes);
            json.WriteNumber("durationSec", port.Value.Age);
        });
    }

    private void WritePlace(Utf8JsonWriter json, string deviceMember, SwitchPort place)
    {
        json.WriteString(deviceMember, Network.Switches[place.Switch].Id);
        json.WriteString("port", PortNames.Format(place.Port));
    }

    private static void WriteAnnotations(Utf8JsonWriter json, params (string Name, string? Value)[] annotations)
    {
        json.WriteStartObject("annotations");
        foreach (var (name, value) in annotations.Where(annotation => annotation.Value is not null))
        {
            json.WriteString(name, value);
        }

        json.WriteEndObject();
    }

    private static string? Number(double? value) => value?.ToString(CultureInfo.InvariantCulture);
}
