using System.Globalization;
using System.Text.Json;
using NorthboundTE.Controllers.Json;
using NorthboundTE.Controllers.Snapshots;
using NorthboundTE.Core.Rules;

namespace NorthboundTE.Controllers.Onos;

/// <summary>Treatments as ONOS spells them.</summary>
internal static class OnosInstructions
{
    /// <summary>Starts the text of an instruction that runs only when the packet leaves the last table.</summary>
    private const string Deferred = "deferred ";

    public static Treatment Read(JsonElement treatment)
    {
        var actions = treatment.Items("instructions").Select(ReadAction).OfType<RuleAction>().ToList();
        foreach (var instruction in treatment.Items("deferred"))
        {
            if (instruction.Find("type")?.Text() != "NOACTION")
            {
                actions.Add(new OpaqueAction(Deferred + instruction.Compact()));
            }
        }

        return new Treatment([.. actions]);
    }

    public static void Write(Utf8JsonWriter json, Treatment treatment)
    {
        json.WriteStartObject();
        json.WriteStartArray("instructions"u8);
        var actions = treatment.Group is null ? treatment.Actions : treatment.Actions[..^1];
        foreach (var action in actions.Where(action => DeferredText(action) is null))
        {
            WriteAction(json, action);
        }

        if (treatment.Group is { } group)
        {
            json.WriteStartObject();
            json.WriteString("type"u8, "GROUP"u8);
            json.WriteNumber("groupId"u8, group.Id);
            json.WriteEndObject();
        }

        if (treatment.Actions.IsEmpty)
        {
            json.WriteRawValue("""{"type":"NOACTION"}"""u8);
        }

        json.WriteEndArray();
        json.WriteStartArray("deferred"u8);
        foreach (var text in treatment.Actions.Select(DeferredText).OfType<string>())
        {
            OnosOpaque.Write(json, text);
        }

        json.WriteEndArray();
        json.WriteEndObject();
    }

    /// <summary>The JSON of a deferred instruction; null for any other action.</summary>
    private static string? DeferredText(RuleAction action)
    {
        if (action is OpaqueAction opaque && opaque.Text.StartsWith(Deferred, StringComparison.Ordinal))
        {
            return opaque.Text[Deferred.Length..];
        }

        return null;
    }

    /// <summary>Null for an instruction that does nothing.</summary>
    private static RuleAction? ReadAction(JsonElement instruction)
    {
        var kind = instruction.Find("subtype") ?? instruction.Get("type");
        return kind.Text() switch
        {
            "NOACTION" or "DROP" => null,
            "OUTPUT" when PortNames.Parse(instruction.Get("port").Text()) is { } port => new Output(port),
            "ETH_SRC" => new SetEthSrc(instruction.Get("mac").Mac()),
            "ETH_DST" => new SetEthDst(instruction.Get("mac").Mac()),
            "VLAN_PUSH" when instruction.Find("ethernetType")?.Text() is null or "0x8100" or "vlan" => new PushVlan(),
            "VLAN_ID" => new SetVlan(instruction.Get("vlanId").Whole<ushort>()),
            "VLAN_POP" => new PopVlan(),
            "QUEUE" or "METER" or "VLAN_PCP" or "DEC_TTL" => new OpaqueAction(instruction.Compact(), Harmless: true),
            "TABLE" => new OpaqueAction(instruction.Compact()) { NextTable = TableOf(instruction.Find("tableId")) },
            _ => ReadUnmodelled(instruction),
        };
    }

    private static OpaqueAction ReadUnmodelled(JsonElement instruction)
    {
        var text = OnosOpaque.Read(instruction);
        var isHarmless = instruction.Find("harmless")?.Flag() ?? false;
        return new OpaqueAction(text, isHarmless) { NextTable = TableOf(instruction.Find("nextTable")) };
    }

    /// <summary>Null for a P4 table, which has a name in place of a number.</summary>
    private static int? TableOf(JsonElement? id) =>
        int.TryParse(id?.Text(), NumberStyles.None, CultureInfo.InvariantCulture, out var table) ? table : null;

    private static void WriteAction(Utf8JsonWriter json, RuleAction action)
    {
        if (action is OpaqueAction opaque)
        {
            OnosOpaque.Write(json, opaque.Text, opaque.Harmless, opaque.NextTable);
            return;
        }

        json.WriteStartObject();
        json.WriteString("type"u8, action is Output ? "OUTPUT"u8 : "L2MODIFICATION"u8);
        switch (action)
        {
            case Output output:
                json.WriteString("port"u8, PortNames.Format(output.Port));
                break;
            case SetEthSrc set:
                json.WriteString("subtype", "ETH_SRC");
                json.WriteString("mac", set.Mac.ToString());
                break;
            case SetEthDst set:
                json.WriteString("subtype", "ETH_DST");
                json.WriteString("mac", set.Mac.ToString());
                break;
            case SetVlan set:
                json.WriteString("subtype", "VLAN_ID");
                json.WriteNumber("vlanId", set.Id);
                break;
            case PushVlan or PopVlan:
                json.WriteString("subtype", action is PushVlan ? "VLAN_PUSH" : "VLAN_POP");
                break;
            default:
                throw new ArgumentException($"ONOS has no spelling for {action}.", nameof(action));
        }

        json.WriteEndObject();
    }
}
