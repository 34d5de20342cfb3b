using System.Text.Json;
using NorthboundTE.Core.Rules;

namespace NorthboundTE.Formats.Views;

/// <summary>Matches and actions for scripts, in terms that no controller owns.</summary>
internal static class RuleJson
{
    public static void WriteMatch(this Utf8JsonWriter json, Match match)
    {
        var (value, mask) = (match.Value, match.Mask);
        json.WriteStartObject("match");
        Number("inPort", mask.InPort, value.InPort);
        Text("ethSrc", mask.EthSrc.Bits == 0 ? null : RuleWording.Masked(value.EthSrc, mask.EthSrc));
        Text("ethDst", mask.EthDst.Bits == 0 ? null : RuleWording.Masked(value.EthDst, mask.EthDst));
        Text(
            "vlan",
            mask.Vlan == 0 ? null
                : value.Vlan == 0 ? "none"
                : mask.Vlan == Headers.Tagged ? "any"
                : $"{value.Vlan & ~Headers.Tagged}"
        );
        Number("ethType", mask.EthType, value.EthType);
        Text("ipSrc", mask.IpSrc == 0 ? null : RuleWording.Prefix(value.IpSrc, mask.IpSrc, value.EthType));
        Text("ipDst", mask.IpDst == 0 ? null : RuleWording.Prefix(value.IpDst, mask.IpDst, value.EthType));
        Number("protocol", mask.Protocol, value.Protocol);
        Number("srcPort", mask.SrcPort, value.SrcPort);
        Number("dstPort", mask.DstPort, value.DstPort);
        Text("other", match.Opaque);
        json.WriteEndObject();

        void Number(string name, uint bits, uint number)
        {
            if (bits != 0)
            {
                json.WriteNumber(name, number);
            }
        }

        void Text(string name, string? text)
        {
            if (text is not null)
            {
                json.WriteString(name, text);
            }
        }
    }

    public static void WriteActions(this Utf8JsonWriter json, string name, Treatment treatment) =>
        json.WriteStrings(
            name,
            treatment.Actions.Select(action =>
                action switch
                {
                    Output output => $"output:{RuleWording.PortName(output.Port)}",
                    SetEthSrc set => $"setEthSrc:{set.Mac}",
                    SetEthDst set => $"setEthDst:{set.Mac}",
                    PushVlan => "pushVlan",
                    SetVlan set => $"setVlan:{set.Id}",
                    PopVlan => "popVlan",
                    _ => $"other:{(action as OpaqueAction)?.Text}",
                }
            )
        );
}
