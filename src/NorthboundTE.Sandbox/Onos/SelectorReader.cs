using System.Text.Json.Nodes;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Sandbox.Control;

namespace NorthboundTE.Sandbox.Onos;

/// <summary>Works out the match that a switch gets for ONOS's criteria, and whether ONOS will ever see it confirmed.</summary>
internal sealed class SelectorReader
{
    private readonly List<string> _unmodelled = [];
    private Match _match = Match.Any;
    private Flaw _flaw;

    /// <param name="criteria">In ONOS's order, in which a prerequisite comes before what needs it.</param>
    public static (Match Match, Flaw Flaw) Read(JsonObject[] criteria)
    {
        var reader = new SelectorReader();
        foreach (var criterion in criteria)
        {
            reader._match = reader.With(criterion, reader._match);
        }

        return (
            new Match(
                reader._match.Value,
                reader._match.Mask,
                reader._unmodelled.Count == 0 ? null : string.Join(',', reader._unmodelled)
            ),
            reader._flaw
        );
    }

    private Match With(JsonObject criterion, Match match) =>
        criterion.Text("type").Split('_') switch
        {
            ["IN", "PORT"] => match.WithInPort((uint)criterion.Number("port")),
            ["ETH", "TYPE"] => match.WithEthType(criterion.EthType("ethType")),
            ["ETH", var end, ..] => WithMac(criterion, match, source: end == "SRC"),
            ["VLAN", "VID"] => criterion.Number("vlanId") switch
            {
                Criteria.NoVlan => match.WithVlan(null),
                Criteria.AnyVlan => match.WithAnyVlan(),
                >= 0 and < Criteria.AnyVlan and var id => match.WithVlan((ushort)id),
                _ => throw OnosException.BadRequest("value exceeds allowed maximum VLAN ID value (4095)"),
            },
            ["IP", "PROTO"] => match.WithTransport((byte)criterion.Number("protocol")),
            ["IPV4" or "IPV6", ("SRC" or "DST") and var end] => WithPrefix(criterion, match, source: end == "SRC"),
            [var transport, var end, ..] when Criteria.Transports.ContainsKey(transport) => WithPort(
                criterion,
                match,
                transport,
                source: end == "SRC"
            ),

            // ONOS drops a criterion that OpenFlow lacks, so the switch gets a broader rule.
            ["INNER", ..] => Flawed(Flaw.ReadsBackDifferently, match),
            _ => SetAside(criterion, match),
        };

    private Match WithMac(JsonObject criterion, Match match, bool source)
    {
        var (mac, masked) = (criterion.Mac("mac"), criterion.ContainsKey("macMask"));
        var mask = masked ? criterion.Mac("macMask") : MacAddress.AllOnes;
        var narrowed = source ? match.WithEthSrc(mac, mask) : match.WithEthDst(mac, mask);
        return (mac.Bits & ~mask.Bits) != 0 ? Refuse(criterion, match)
            : masked && (mask.Bits == 0 || mask == MacAddress.AllOnes) ? Flawed(Flaw.ReadsBackDifferently, narrowed)
            : narrowed;
    }

    private Match WithPrefix(JsonObject criterion, Match match, bool source)
    {
        var (address, length) = criterion.Prefix("ip");
        var type = criterion.Text("type").StartsWith("IPV6", StringComparison.Ordinal) ? EthTypes.IPv6 : EthTypes.IPv4;
        return match.Value.EthType != type || IpBits.EthTypeOf(address) != type ? Refuse(criterion, match)
            : length == 0 ? Flawed(Flaw.ReadsBackDifferently, match)
            : source ? match.WithIpSrc(address, length)
            : match.WithIpDst(address, length);
    }

    private Match WithPort(JsonObject criterion, Match match, string transport, bool source)
    {
        var member = transport.ToLowerInvariant();
        var port = (ushort)criterion.Number($"{member}Port");
        var mask = criterion.ContainsKey($"{member}Mask") ? (ushort)criterion.Number($"{member}Mask") : ushort.MaxValue;
        return match.Value.Protocol != Criteria.Transports[transport] || (port & ~mask) != 0 ? Refuse(criterion, match)
            : source ? new Match(match.Value with { SrcPort = port }, match.Mask with { SrcPort = mask })
            : new Match(match.Value with { DstPort = port }, match.Mask with { DstPort = mask });
    }

    /// <summary>The criterion is set aside too, so that the rule cannot be taken for a sound one.</summary>
    private Match Refuse(JsonObject criterion, Match match) => Flawed(Flaw.Refused, SetAside(criterion, match));

    private Match SetAside(JsonObject criterion, Match match)
    {
        _unmodelled.Add(criterion.ToJsonString());
        return match;
    }

    private Match Flawed(Flaw flaw, Match match)
    {
        _flaw = flaw > _flaw ? flaw : _flaw;
        return match;
    }
}
