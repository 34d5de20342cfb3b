using System.Runtime.CompilerServices;
using System.Text.Json;
using System.Text.Json.Nodes;
using NorthboundTE.Core.Rules;
using NorthboundTE.Sandbox.Control;

namespace NorthboundTE.Sandbox.Onos;

internal sealed record PostedFlow(
    string Device,
    string? App,
    int Table,
    Rule Rule,
    TimeSpan? IdleTimeout,
    Flaw Flaw,
    (string, string) Spelling
);

/// <summary>A rule on its way into ONOS, and on its way out.</summary>
internal static class FlowCodec
{
    private static readonly string[] Required = ["priority", "isPermanent", "deviceId"];

    /// <summary>Clients list the same rules again and again, and spelling one costs far more than sending it.</summary>
    private static readonly ConditionalWeakTable<AppRule, Tuple<string, string>> Spellings = [];

    public static PostedFlow Decode(JsonObject flow)
    {
        if (Array.Find(Required, member => flow[member] is null) is { } missing)
        {
            throw OnosException.BadRequest($"{missing} member is required in FlowRule");
        }

        var priority = flow.Number("priority") switch
        {
            < 0 => throw OnosException.BadRequest("Priority cannot be less than 0"),
            > ushort.MaxValue => throw OnosException.BadRequest("Priority cannot be greater than 65535"),
            var valid => (int)valid,
        };
        TimeSpan? timeout =
            flow.Text("isPermanent") == "true" ? null
            : flow["timeout"] is null
                ? throw OnosException.BadRequest("timeout member is required in FlowRule if the flow is temporary")
            : TimeSpan.FromSeconds((int)flow.Number("timeout"));
        var table = flow["tableId"] is null ? 0 : (int)flow.Number("tableId");

        var criteria = Criteria.Normalize(flow["selector"].Items("criteria"));
        var instructions = Instructions.Normalize(flow["treatment"].Items("instructions"));
        var (match, flaw) = SelectorReader.Read(criteria);
        var rule = new Rule(priority, match, Instructions.Read(instructions));
        flaw = instructions.Any(instruction => Instructions.IsRefused(instruction, table)) ? Flaw.Refused : flaw;
        var spelling = Spell(
            criteria,
            instructions,
            clearDeferred: flow["treatment"]?["clearDeferred"]?.ToString() == "true"
        );
        return new PostedFlow(flow.Text("deviceId"), flow["appId"]?.ToString(), table, rule, timeout, flaw, spelling);
    }

    public static void Write(Utf8JsonWriter writer, string device, in Listing listing)
    {
        var rule = listing.Rule;
        var (selector, treatment) = rule.OnosSpelling
            ?? Spellings
                .GetValue(rule, static rule =>
                    Spell(
                            Criteria.Of(rule.Rule.Match),
                            Instructions.Of(rule.Rule.Treatment),
                            clearDeferred: rule.App == AppNames.Core
                        )
                        .ToTuple()
                )
                .ToValueTuple();
        writer.WriteStartObject();
        writer.WriteNumber("groupId", 0);
        writer.WriteString(
            "state",
            listing.State switch
            {
                RuleState.PendingAdd => "PENDING_ADD",
                RuleState.Added => "ADDED",
                _ => "PENDING_REMOVE",
            }
        );
        writer.WriteNumber("life", (long)listing.Tally.Age);
        writer.WriteString("liveType", "UNKNOWN");
        writer.WriteNumber("lastSeen", listing.LastSeen.ToUnixTimeMilliseconds());
        writer.WriteNumber("packets", listing.Tally.Packets);
        writer.WriteNumber("bytes", listing.Tally.Bytes);
        writer.WriteString("id", $"{rule.Id}");
        writer.WriteString("appId", rule.App);
        writer.WriteNumber("priority", rule.Rule.Priority);
        writer.WriteNumber("timeout", (long)Math.Ceiling(rule.IdleTimeout?.TotalSeconds ?? 0));
        writer.WriteBoolean("isPermanent", rule.IdleTimeout is null);
        writer.WriteString("deviceId", device);
        writer.WriteNumber("tableId", rule.Table);
        writer.WriteString("tableName", $"{rule.Table}");
        writer.WritePropertyName("treatment");
        writer.WriteRawValue(treatment, skipInputValidation: true);
        writer.WritePropertyName("selector");
        writer.WriteRawValue(selector, skipInputValidation: true);
        writer.WriteEndObject();
    }

    private static (string Selector, string Treatment) Spell(
        JsonObject[] criteria,
        JsonObject[] instructions,
        bool clearDeferred
    )
    {
        var treatment = new JsonObject { ["instructions"] = new JsonArray(instructions) };
        if (clearDeferred)
        {
            treatment["clearDeferred"] = true;
        }

        treatment["deferred"] = new JsonArray();
        return (new JsonObject { ["criteria"] = new JsonArray(criteria) }.ToJsonString(), treatment.ToJsonString());
    }
}
