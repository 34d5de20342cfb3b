using System.Runtime.CompilerServices;
using System.Text.Json;
using System.Text.Json.Nodes;
using NorthboundTE.Sandbox.Control;

namespace NorthboundTE.Sandbox.Onos;

/// <summary>Writes a rule as ONOS lists it.</summary>
internal static class FlowEncoder
{
    /// <summary>Clients list the same rules again and again, and spelling one costs far more than sending it.</summary>
    private static readonly ConditionalWeakTable<AppRule, OnosSpelling> Spellings = [];

    public static void Write(Utf8JsonWriter writer, string device, in Listing listing)
    {
        var rule = listing.Rule;
        var spelling = rule.OnosSpelling ?? Spellings.GetValue(rule, SpellFromModel);

        writer.WriteStartObject();
        writer.WriteNumber("groupId", 0);
        writer.WriteString("state", NameOf(listing.State));
        writer.WriteNumber("life", (long)listing.Counters.Age);
        writer.WriteString("liveType", "UNKNOWN");
        writer.WriteNumber("lastSeen", listing.LastSeen.ToUnixTimeMilliseconds());
        writer.WriteNumber("packets", listing.Counters.Packets);
        writer.WriteNumber("bytes", listing.Counters.Bytes);
        writer.WriteString("id", $"{rule.Id}");
        writer.WriteString("appId", rule.App);
        writer.WriteNumber("priority", rule.Rule.Priority);
        writer.WriteNumber("timeout", rule.IdleSeconds);
        writer.WriteBoolean("isPermanent", rule.IdleTimeout is null);
        writer.WriteString("deviceId", device);
        writer.WriteNumber("tableId", rule.Table);
        writer.WriteString("tableName", $"{rule.Table}");
        writer.WritePropertyName("treatment");
        writer.WriteRawValue(spelling.Treatment, skipInputValidation: true);
        writer.WritePropertyName("selector");
        writer.WriteRawValue(spelling.Selector, skipInputValidation: true);
        writer.WriteEndObject();
    }

    public static OnosSpelling Spell(JsonObject[] criteria, JsonObject[] instructions, bool clearDeferred)
    {
        var selector = new JsonObject { ["criteria"] = new JsonArray(criteria) };
        var treatment = new JsonObject { ["instructions"] = new JsonArray(instructions) };
        if (clearDeferred)
        {
            treatment["clearDeferred"] = true;
        }

        treatment["deferred"] = new JsonArray();
        return new OnosSpelling(selector.ToJsonString(), treatment.ToJsonString());
    }

    private static OnosSpelling SpellFromModel(AppRule rule)
    {
        var criteria = Criteria.Of(rule.Rule.Match);
        var instructions = Instructions.Of(rule.Rule.Treatment);
        return Spell(criteria, instructions, clearDeferred: rule.App == AppNames.Core);
    }

    private static string NameOf(RuleState state) =>
        state switch
        {
            RuleState.PendingAdd => "PENDING_ADD",
            RuleState.Added => "ADDED",
            _ => "PENDING_REMOVE",
        };
}
