using System.Globalization;
using System.Net;
using NorthboundTE.Controllers.OpenDaylight.Wire;
using NorthboundTE.Controllers.Snapshots;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;

namespace NorthboundTE.Controllers.OpenDaylight;

/// <summary>Converts between OpenDaylight's wire records and our types.</summary>
internal static class OdlConverter
{
    private const double Kilobit = 1e3;
    private const double NanosecondsPerSecond = 1e9;
    private const string HostPrefix = "host:";

    /// <summary>Fastest first, for a port that states its features and no speed.</summary>
    private static readonly (string Feature, double Speed)[] FeatureSpeeds =
    [
        ("one-tb-", 1e12),
        ("hundred-gb-", 1e11),
        ("forty-gb-", 4e10),
        ("ten-gb-", 1e10),
        ("one-gb-", 1e9),
        ("hundred-mb-", 1e8),
        ("ten-mb-", 1e7),
    ];

    public static bool IsSwitch(string nodeId) => nodeId.StartsWith("openflow:", StringComparison.Ordinal);

    /// <summary>Adds the OpenFlow switches, the links between them, and the host tracker's hosts.</summary>
    public static void AddTo(this OdlTopology topology, Listings listings)
    {
        foreach (var node in topology.Node ?? [])
        {
            if (IsSwitch(node.NodeId))
            {
                AddSwitch(node, listings);
            }
            else if (ToHost(node) is { } host)
            {
                listings.Hosts.Add(host);
            }
        }

        foreach (var link in topology.Link ?? [])
        {
            if (ToPortId(link.Source.SourceTp) is { } from && ToPortId(link.Destination.DestTp) is { } to)
            {
                listings.Links.Add(new ListedLink(from, to));
            }
        }
    }

    /// <summary>Null if the connector is not a switch's.</summary>
    public static ReportedPort? ToPort(this OdlConnector connector)
    {
        if (ToPortId(connector.Id) is not { } id)
        {
            return null;
        }

        var isLinkDown = connector.State?.LinkDown == true;
        var isShutDown = connector.Configuration?.Contains("PORT-DOWN", StringComparison.Ordinal) == true;
        var port = new Port(id.Number, SpeedOf(connector), Enabled: !isLinkDown && !isShutDown);
        return new ReportedPort(port, SentBy(connector.Statistics));
    }

    /// <summary>Null for another table than table 0, and for one whose size is not stated.</summary>
    public static int? ToFirstTableSize(this OdlTableFeatures features) =>
        features is { TableId: 0, MaxEntries: >= 1 } ? (int)Math.Min(features.MaxEntries.Value, int.MaxValue) : null;

    /// <summary>
    /// Counters come from a cache, so their own age is the only clock that tells when they were read.
    /// A switch that does not keep one reports all ones.
    /// </summary>
    public static RuleCounters? ToCounters(ulong? bytes, ulong packets, double age) =>
        bytes is null or ulong.MaxValue ? null : new RuleCounters(bytes.Value, packets, age, ReadAt: age);

    /// <summary>Reads <c>openflow:1:2</c>; null for anything else.</summary>
    public static PortId? ToPortId(string? id)
    {
        if (id is null || !IsSwitch(id) || id.Split(':') is not [var scheme, var datapath, var port])
        {
            return null;
        }

        return PortNames.Parse(port) is { } number ? new PortId($"{scheme}:{datapath}", number) : null;
    }

    /// <summary>
    /// Cookie and timeouts never vary: a change to either would be made as a delete and then an add, with a gap
    /// between.
    /// </summary>
    public static OdlFlowList ToWire(string id, string name, Rule rule)
    {
        var flow = new OdlFlow(
            id,
            name,
            TableId: 0,
            rule.Priority,
            Cookie: OdlCookies.Ours.ToString(CultureInfo.InvariantCulture),
            IdleTimeout: 0,
            HardTimeout: 0,
            OdlMatches.Write(rule.Match),
            OdlActions.Write(rule.Treatment)
        );
        return new OdlFlowList([flow]);
    }

    public static OdlPatchEdit ToWire(OdlEdit edit)
    {
        var target = $"/flow={Uri.EscapeDataString(edit.Id)}";
        if (edit.Rule is null)
        {
            // Unlike "delete", this does not mind an absent rule.
            return new OdlPatchEdit(edit.Id, "remove", target, Value: null);
        }

        return new OdlPatchEdit(edit.Id, "replace", target, ToWire(edit.Id, edit.Name, edit.Rule));
    }

    private static void AddSwitch(OdlTopologyNode node, Listings listings)
    {
        listings.Switches.Add(new ListedSwitch(new Switch(node.NodeId)));
        foreach (var point in node.TerminationPoint ?? [])
        {
            if (ToPortId(point.TpId) is { } port)
            {
                listings.Ports.Add(new ListedPort(node.NodeId, new Port(port.Number, Speed: 0)));
            }
        }
    }

    private static ListedHost? ToHost(OdlTopologyNode node)
    {
        var isHost = node.NodeId.StartsWith(HostPrefix, StringComparison.Ordinal);
        if (!isHost || !MacAddress.TryParse(node.NodeId.AsSpan(HostPrefix.Length), out var mac))
        {
            return null;
        }

        var addresses = (node.Addresses ?? []).Select(address => address.Ip).OfType<IPAddress>();
        var activePoints = (node.AttachmentPoints ?? []).Where(point => point.Active != false);
        var locations = activePoints.Select(point => ToPortId(point.TpId)).OfType<PortId>();
        return new ListedHost(mac, [.. addresses], [.. locations]);
    }

    /// <summary>In bit/s; zero if it is not known.</summary>
    private static double SpeedOf(OdlConnector connector)
    {
        if (connector.CurrentSpeed > 0)
        {
            return Kilobit * connector.CurrentSpeed.Value;
        }

        var features = connector.CurrentFeature ?? "";
        return Array.Find(FeatureSpeeds, known => features.Contains(known.Feature, StringComparison.Ordinal)).Speed;
    }

    private static RuleCounters? SentBy(OdlConnectorStatistics? statistics)
    {
        var seconds = statistics?.Duration?.Second ?? 0;
        var nanoseconds = statistics?.Duration?.Nanosecond ?? 0;
        var age = seconds + (nanoseconds / NanosecondsPerSecond);
        return ToCounters(statistics?.Bytes?.Transmitted, statistics?.Packets?.Transmitted ?? 0, age);
    }
}
