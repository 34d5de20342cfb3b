using System.Text.Json;
using NorthboundTE.Core.Groups;
using NorthboundTE.Core.Rules;

namespace NorthboundTE.Formats.Views;

/// <summary>Matches and actions for scripts, in terms that no controller owns.</summary>
internal static class RuleJson
{
    public static void WriteMatch(this Utf8JsonWriter json, Match match)
    {
        var value = match.Value;
        var mask = match.Mask;
        json.WriteStartObject("match");
        json.WriteIfMatched("inPort", value.InPort, mask.InPort);
        json.WriteIfPresent("ethSrc", FieldText.Mac(value.EthSrc, mask.EthSrc));
        json.WriteIfPresent("ethDst", FieldText.Mac(value.EthDst, mask.EthDst));
        json.WriteIfPresent("vlan", VlanText(value.Vlan, mask.Vlan));
        json.WriteIfMatched("ethType", value.EthType, mask.EthType);
        json.WriteIfPresent("ipSrc", FieldText.Prefix(value.IpSrc, mask.IpSrc, value.EthType));
        json.WriteIfPresent("ipDst", FieldText.Prefix(value.IpDst, mask.IpDst, value.EthType));
        json.WriteIfMatched("protocol", value.Protocol, mask.Protocol);
        json.WriteIfMatched("srcPort", value.SrcPort, mask.SrcPort);
        json.WriteIfMatched("dstPort", value.DstPort, mask.DstPort);
        json.WriteIfPresent("other", match.Opaque);
        json.WriteEndObject();
    }

    public static void WriteActions(this Utf8JsonWriter json, string name, Treatment treatment) =>
        json.WriteStrings(name, treatment.Actions.Select(ActionText));

    /// <summary>Writes nothing for null.</summary>
    public static void WriteGroup(this Utf8JsonWriter json, string name, FailoverGroup? group)
    {
        if (group is null)
        {
            return;
        }

        json.WriteStartObject(name);
        json.WriteNumber("id", group.Id);
        json.WriteBucket("primary", group.Primary);
        json.WriteBucket("backup", group.Backup);
        json.WriteEndObject();
    }

    private static void WriteBucket(this Utf8JsonWriter json, string name, Bucket bucket)
    {
        json.WriteStartObject(name);
        json.WriteNumber("watchPort", bucket.WatchPort);
        json.WriteActions("actions", bucket.Treatment);
        json.WriteEndObject();
    }

    private static void WriteIfMatched(this Utf8JsonWriter json, string name, uint value, uint mask)
    {
        if (mask != 0)
        {
            json.WriteNumber(name, value);
        }
    }

    private static void WriteIfPresent(this Utf8JsonWriter json, string name, string? text)
    {
        if (text is not null)
        {
            json.WriteString(name, text);
        }
    }

    private static string? VlanText(ushort value, ushort mask) =>
        (value, mask) switch
        {
            (_, 0) => null,
            (0, _) => "none",
            (_, Headers.Tagged) => "any",
            _ => $"{value & ~Headers.Tagged}",
        };

    private static string ActionText(RuleAction action) =>
        action switch
        {
            Output output => $"output:{FieldText.Port(output.Port)}",
            SetEthSrc set => $"setEthSrc:{set.Mac}",
            SetEthDst set => $"setEthDst:{set.Mac}",
            PushVlan => "pushVlan",
            SetVlan set => $"setVlan:{set.Id}",
            PopVlan => "popVlan",
            _ => $"other:{(action as OpaqueAction)?.Text}",
        };
}
