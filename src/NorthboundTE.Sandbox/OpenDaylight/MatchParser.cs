using System.Globalization;
using System.Text.Json.Nodes;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Sandbox.Control;

namespace NorthboundTE.Sandbox.OpenDaylight;

/// <summary>Reads the fields of a flow's match, or of a set-field action.</summary>
internal sealed class MatchParser
{
    private readonly List<string> _unmodelled = [];
    private Match _match = Match.Any;
    private bool _isSendable = true;

    /// <summary>Returns the match, and whether it can be sent to a switch.</summary>
    public static (Match Match, bool IsSendable) Parse(JsonNode? match)
    {
        // Prerequisites come first, whatever order the members were written in.
        var fields = match.Children().SelectMany(FieldsIn).OrderByDescending(IsPrerequisite);

        var parser = new MatchParser();
        foreach (var field in fields)
        {
            parser.Add(field);
        }

        return (parser.ToMatch(), parser._isSendable);
    }

    private static IEnumerable<YangMember> FieldsIn(YangMember member) =>
        member.Name is "ethernet-match" or "vlan-match" or "ip-match" ? member.Value.Children() : [member];

    private static bool IsPrerequisite(YangMember field) => field.Name is "ethernet-type" or "ip-protocol";

    private Match ToMatch()
    {
        var opaque = _unmodelled.Count == 0 ? null : string.Join(',', _unmodelled.Order(StringComparer.Ordinal));
        return new Match(_match.Value, _match.Mask, opaque);
    }

    private void Add(YangMember field)
    {
        var words = field.Name.Split('-');
        var isSource = words is [_, "source", ..];
        switch (words)
        {
            case ["in", "port"]:
                AddInPort(field.Value);
                break;
            case ["ethernet", "type"]:
                _match = _match.WithEthType(field.Value.Required("type").As<ushort>());
                break;
            case ["ethernet", "source" or "destination"]:
                AddMac(field.Value, isSource);
                break;
            case ["vlan", "id"]:
                AddVlan(field.Value);
                break;
            case ["ip", "protocol"]:
                _match = _match.WithTransport(field.Value.As<byte>());
                break;
            case ["ipv4", "source" or "destination"]:
                AddPrefix(field.Value, EthTypes.IPv4, isSource);
                break;
            case ["ipv6", "source" or "destination"]:
                AddPrefix(field.Value, EthTypes.IPv6, isSource);
                break;
            case ["tcp" or "udp" or "sctp", "source" or "destination", "port"]:
                AddPort(field.Value, transport: words[0], isSource);
                break;
            case ["arp" or "icmpv4" or "icmpv6" or "metadata" or "tunnel" or "protocol", ..]:
            case ["ip", "dscp" or "ecn"]:
            case ["vlan", "pcp"]:
            case [_, _, "port", "mask"]:
                _unmodelled.Add(field.ToString());
                break;
            default:
                throw RestconfException.UnknownElement(field.Name);
        }
    }

    private void AddInPort(JsonNode field)
    {
        var port = PortSpelling.Parse(field.ToString());
        _isSendable &= port is not null;
        _match = _match.WithInPort(port ?? 0);
    }

    private void AddMac(JsonNode field, bool isSource)
    {
        var mac = field.Required("address").AsMac();
        var mask = field.Child("mask")?.AsMac() ?? MacAddress.AllOnes;
        _isSendable &= (mac.Bits & ~mask.Bits) == 0;
        _match = isSource ? _match.WithEthSrc(mac, mask) : _match.WithEthDst(mac, mask);
    }

    private void AddVlan(JsonNode field)
    {
        var isPresent = field.Child("vlan-id-present")?.ToString() == "true";
        var id = field.Child("vlan-id")?.As<ushort>() ?? 0;
        if (id > VlanTags.MaxId)
        {
            throw RestconfException.Malformed($"a VLAN id is at most {VlanTags.MaxId}");
        }

        if (isPresent && id == 0)
        {
            _match = _match.WithAnyVlan();
        }
        else
        {
            _match = _match.WithVlan(isPresent ? id : null);
        }
    }

    private void AddPrefix(JsonNode field, ushort ethType, bool isSource)
    {
        if (IpPrefix.Parse(field.ToString(), NumberStyles.Integer) is not { } prefix || prefix.EthType != ethType)
        {
            throw RestconfException.Malformed($"{field} is not a prefix");
        }

        _isSendable &= _match.Value.EthType == ethType;
        _match = _match.WithPrefix(prefix, isSource);
    }

    private void AddPort(JsonNode field, string transport, bool isSource)
    {
        var port = field.As<ushort>();
        var protocol = transport switch
        {
            "tcp" => Protocols.Tcp,
            "udp" => Protocols.Udp,
            _ => Protocols.Sctp,
        };
        _isSendable &= _match.Value.Protocol == protocol;
        _match = _match.WithTransportPort(port, mask: ushort.MaxValue, isSource);
    }
}
