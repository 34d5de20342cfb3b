using System.Text.Json.Nodes;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Sandbox.Control;

namespace NorthboundTE.Sandbox.Onos;

/// <summary>
/// Works out the match that a switch gets for ONOS's criteria, and whether ONOS will ever see it confirmed.
/// </summary>
internal sealed class SelectorReader
{
    private readonly List<string> _unmodelled = [];
    private Match _match = Match.Any;
    private Flaw _flaw;

    /// <param name="criteria">In ONOS's order, in which a prerequisite comes before the criteria that need it.</param>
    public static (Match Match, Flaw Flaw) Read(JsonObject[] criteria)
    {
        var reader = new SelectorReader();
        foreach (var criterion in criteria)
        {
            reader.Add(criterion);
        }

        return (reader.ToMatch(), reader._flaw);
    }

    private Match ToMatch()
    {
        var opaque = _unmodelled.Count == 0 ? null : string.Join(',', _unmodelled);
        return new Match(_match.Value, _match.Mask, opaque);
    }

    private void Add(JsonObject criterion)
    {
        var words = criterion.Text("type").Split('_');
        var isSource = words is [_, "SRC", ..];
        switch (words)
        {
            case ["IN", "PORT"]:
                _match = _match.WithInPort((uint)criterion.Number("port"));
                break;
            case ["ETH", "TYPE"]:
                _match = _match.WithEthType(criterion.EthType("ethType"));
                break;
            case ["ETH", ..]:
                AddMac(criterion, isSource);
                break;
            case ["VLAN", "VID"]:
                AddVlan(criterion.Number("vlanId"));
                break;
            case ["IP", "PROTO"]:
                _match = _match.WithTransport((byte)criterion.Number("protocol"));
                break;
            case ["IPV4", "SRC" or "DST"]:
                AddPrefix(criterion, EthTypes.IPv4, isSource);
                break;
            case ["IPV6", "SRC" or "DST"]:
                AddPrefix(criterion, EthTypes.IPv6, isSource);
                break;
            case [var transport, ..] when Criteria.Transports.ContainsKey(transport):
                AddPort(criterion, transport, isSource);
                break;
            case ["INNER", ..]:
                // ONOS drops a criterion that OpenFlow lacks, so the switch gets a broader rule.
                Note(Flaw.ReadsBackDifferently);
                break;
            default:
                KeepAsText(criterion);
                break;
        }
    }

    private void AddMac(JsonObject criterion, bool isSource)
    {
        var mac = criterion.Mac("mac");
        var isMasked = criterion.ContainsKey("macMask");
        var mask = isMasked ? criterion.Mac("macMask") : MacAddress.AllOnes;
        if ((mac.Bits & ~mask.Bits) != 0)
        {
            Refuse(criterion);
            return;
        }

        if (isMasked && (mask.Bits == 0 || mask == MacAddress.AllOnes))
        {
            Note(Flaw.ReadsBackDifferently);
        }

        _match = isSource ? _match.WithEthSrc(mac, mask) : _match.WithEthDst(mac, mask);
    }

    private void AddVlan(long id) =>
        _match = id switch
        {
            Criteria.NoVlan => _match.WithVlan(null),
            Criteria.AnyVlan => _match.WithAnyVlan(),
            >= 0 and <= VlanTags.MaxId => _match.WithVlan((ushort)id),
            _ => throw OnosException.BadRequest($"value exceeds allowed maximum VLAN ID value ({VlanTags.MaxId})"),
        };

    private void AddPrefix(JsonObject criterion, ushort ethType, bool isSource)
    {
        var prefix = criterion.Prefix("ip");
        if (_match.Value.EthType != ethType || prefix.EthType != ethType)
        {
            Refuse(criterion);
            return;
        }

        if (prefix.Length == 0)
        {
            Note(Flaw.ReadsBackDifferently);
            return;
        }

        _match = _match.WithPrefix(prefix, isSource);
    }

    private void AddPort(JsonObject criterion, string transport, bool isSource)
    {
        var portMember = $"{transport.ToLowerInvariant()}Port";
        var maskMember = $"{transport.ToLowerInvariant()}Mask";
        var port = (ushort)criterion.Number(portMember);
        var mask = criterion.ContainsKey(maskMember) ? (ushort)criterion.Number(maskMember) : ushort.MaxValue;
        if (_match.Value.Protocol != Criteria.Transports[transport] || (port & ~mask) != 0)
        {
            Refuse(criterion);
            return;
        }

        _match = _match.WithTransportPort(port, mask, isSource);
    }

    /// <summary>The criterion is kept too, so that the rule cannot be taken for a sound one.</summary>
    private void Refuse(JsonObject criterion)
    {
        KeepAsText(criterion);
        Note(Flaw.Refused);
    }

    private void KeepAsText(JsonObject criterion) => _unmodelled.Add(criterion.ToJsonString());

    /// <summary>Of several flaws, the worst counts.</summary>
    private void Note(Flaw flaw)
    {
        if (flaw > _flaw)
        {
            _flaw = flaw;
        }
    }
}
