using System.Globalization;
using NorthboundTE.Controllers.Json;
using NorthboundTE.Controllers.Onos.Wire;
using NorthboundTE.Controllers.Snapshots;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;

namespace NorthboundTE.Controllers.Onos;

/// <summary>
/// Converts between ONOS's wire records and our types. What ONOS has no member for goes into annotations.
/// </summary>
internal static class OnosConverter
{
    private const double Megabit = 1e6;
    private const double NanosecondsPerSecond = 1e9;

    /// <summary>Drops the noise that converting a delay to nanoseconds leaves in the last digits.</summary>
    private const int LatencyDecimals = 6;

    /// <summary>A VLAN id has 12 bits.</summary>
    private const int VlanIds = 4096;

    private const string OpenFlow10 = "OF_10";
    private const string OpenFlow13 = "OF_13";

    public static List<ListedSwitch> ToSwitches(this OnosDeviceList reply) => [.. reply.Devices.Select(ToSwitch)];

    public static List<ListedPort> ToPorts(this OnosPortList reply) => [.. reply.Ports.Select(ToPort)];

    public static List<ListedLink> ToLinks(this OnosLinkList reply) => [.. reply.Links.Select(ToLink)];

    public static List<ListedHost> ToHosts(this OnosHostList reply) => [.. reply.Hosts.Select(ToHost)];

    public static Dictionary<PortId, RuleCounters> ToPortCounters(this OnosStatisticsList reply)
    {
        var counters = new Dictionary<PortId, RuleCounters>();
        foreach (var device in reply.Statistics)
        {
            foreach (var port in device.Ports ?? [])
            {
                var age = port.DurationSec ?? 0;
                var sent = new RuleCounters(CountOf(port.BytesSent), CountOf(port.PacketsSent), age, ReadAt: age);
                counters.TryAdd(new PortId(device.Device, port.Port), sent);
            }
        }

        return counters;
    }

    public static OnosDevice ToWire(ListedSwitch listed)
    {
        var @switch = listed.Switch;
        var annotations = new OnosDeviceAnnotations
        {
            Name = @switch.Name == @switch.Id ? null : @switch.Name,
            Protocol = @switch.IsOpenFlow10 ? OpenFlow10 : OpenFlow13,
            TableSize = TextOf(@switch.KnownTableSize),
            GroupTableSize = TextOf(@switch.KnownGroupTableSize),
            RulesUnseen = listed.Unseen,
            Writable = @switch.Writable ? null : "false",
        };
        return new OnosDevice
        {
            Id = @switch.Id,
            Type = "SWITCH",
            Available = listed.Online,
            Role = listed.Online ? "MASTER" : "NONE",
            Annotations = annotations,
        };
    }

    public static OnosPort ToWire(ListedPort listed) =>
        new()
        {
            Element = listed.Switch,
            Port = listed.Port.Number,
            IsEnabled = listed.Port.Enabled,
            Type = "copper",
            PortSpeed = listed.Port.Speed / Megabit,
        };

    public static OnosLink ToWire(Link link, Network network)
    {
        var nanoseconds = Math.Round(link.Delay * NanosecondsPerSecond, LatencyDecimals);
        var annotations = new OnosLinkAnnotations
        {
            Bandwidth = TextOf(link.KnownCapacity / Megabit),
            Latency = link.Delay > 0 ? TextOf(nanoseconds) : null,
            Loss = link.Loss > 0 ? TextOf(link.Loss) : null,
            Metric = TextOf(link.Weight),
        };
        return new OnosLink
        {
            Src = EndAt(link.From),
            Dst = EndAt(link.To),
            Type = "DIRECT",
            State = "ACTIVE",
            Annotations = annotations,
        };

        OnosLinkEnd EndAt(SwitchPort port) => new() { Device = network.Switches[port.Switch].Id, Port = port.Port };
    }

    public static OnosHost ToWire(Host host, Network network)
    {
        var vlan = TextOf(host.Vlan) ?? "None";
        return new OnosHost
        {
            Id = $"{host.Mac}/{vlan}",
            Mac = host.Mac,
            Vlan = vlan,
            IpAddresses = host.Addresses,
            Locations = [LocationAt(host.Location), .. host.OtherLocations.Select(LocationAt)],
            Annotations = new OnosHostAnnotations(host.Name),
        };

        OnosLocation LocationAt(SwitchPort port) =>
            new() { ElementId = network.Switches[port.Switch].Id, Port = port.Port };
    }

    public static OnosPortStatistics ToWire(uint port, RuleCounters sent) =>
        new()
        {
            Port = port,
            PacketsSent = sent.Packets,
            BytesSent = sent.Bytes,
            DurationSec = sent.Age,
        };

    public static OnosFlow ToWire(string switchId, Rule rule)
    {
        var selector = new OnosSelector(rule.Match);
        var treatment = new OnosTreatment(rule.Treatment);
        return new OnosFlow(switchId, rule.Priority, IsPermanent: true, selector, treatment);
    }

    private static ListedSwitch ToSwitch(OnosDevice device)
    {
        var annotations = device.Annotations;
        var protocol = annotations?.Protocol ?? OpenFlow13;
        var isOpenFlowSwitch = protocol.StartsWith("OF_", StringComparison.Ordinal) && device.Type is null or "SWITCH";
        var hasFixedPipeline = OnosDrivers.HasFixedPipeline(device.Driver);
        var tableSize = JsonValues.Quantity(annotations?.TableSize);
        var groupTableSize = JsonValues.Quantity(annotations?.GroupTableSize);
        var @switch = new Switch(device.Id)
        {
            Name = NameOrNull(annotations?.Name) ?? device.Id,
            KnownTableSize = tableSize is >= 1 and <= int.MaxValue ? (int)tableSize : null,
            KnownGroupTableSize = groupTableSize <= int.MaxValue ? (int)groupTableSize : null,
            Writable = isOpenFlowSwitch && annotations?.Writable != "false" && !hasFixedPipeline,
            IsOpenFlow10 = protocol == OpenFlow10,
        };
        return new ListedSwitch(@switch, Online: device.Available ?? true)
        {
            FixedPipeline = hasFixedPipeline ? device.Driver : null,
            Unseen = annotations?.RulesUnseen,
        };
    }

    private static ListedPort ToPort(OnosPort port)
    {
        var speed = Megabit * (port.PortSpeed ?? 0);
        return new ListedPort(port.Element, new Port(port.Port, speed, port.IsEnabled ?? true));
    }

    private static ListedLink ToLink(OnosLink link)
    {
        var annotations = link.Annotations;
        var megabits = JsonValues.Quantity(annotations?.Bandwidth);
        var latency = JsonValues.Quantity(annotations?.Latency) / NanosecondsPerSecond;
        var metric = JsonValues.Quantity(annotations?.Metric);
        var isActive = link.State is null or "ACTIVE";
        return new ListedLink(
            From: new PortId(link.Src.Device, link.Src.Port),
            To: new PortId(link.Dst.Device, link.Dst.Port),
            Usable: isActive && link.Type is not ("EDGE" or "OPTICAL"),
            Bandwidth: megabits > 0 ? Megabit * megabits : null,
            Delay: latency ?? JsonValues.Quantity(annotations?.Delay) ?? 0,
            Loss: Math.Min(1, JsonValues.Quantity(annotations?.Loss) ?? 0),
            Weight: metric > 0 ? metric : null
        );
    }

    private static ListedHost ToHost(OnosHost host)
    {
        var locations = host.Location is null ? host.Locations ?? [] : [host.Location];
        var ports = locations.Select(location => new PortId(location.ElementId, location.Port)).ToList();
        var vlanId = JsonValues.Quantity(host.Vlan);
        ushort? vlan = vlanId < VlanIds ? (ushort)vlanId : null;
        return new ListedHost(host.Mac, host.IpAddresses ?? [], ports, vlan, NameOrNull(host.Annotations?.Name));
    }

    private static ulong CountOf(Int128? counter) => (ulong)Int128.Max(0, counter ?? 0);

    private static string? NameOrNull(string? name) => string.IsNullOrWhiteSpace(name) ? null : name.Trim();

    private static string? TextOf(double? number) => number?.ToString(CultureInfo.InvariantCulture);
}
