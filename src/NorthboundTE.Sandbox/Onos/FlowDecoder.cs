using System.Text.Json.Nodes;
using NorthboundTE.Core.Rules;
using NorthboundTE.Sandbox.Control;

namespace NorthboundTE.Sandbox.Onos;

/// <summary>A rule as a client posted it, before it has an id.</summary>
internal sealed record PostedFlow(
    string Device,
    string? App,
    int Table,
    Rule Rule,
    TimeSpan? IdleTimeout,
    Flaw Flaw,
    OnosSpelling Spelling
);

/// <summary>Reads a posted rule, and rejects it where ONOS does.</summary>
internal static class FlowDecoder
{
    private static readonly string[] RequiredMembers = ["priority", "isPermanent", "deviceId"];

    public static PostedFlow Decode(JsonObject flow)
    {
        var missing = Array.Find(RequiredMembers, member => flow[member] is null);
        if (missing is not null)
        {
            throw OnosException.BadRequest($"{missing} member is required in FlowRule");
        }

        var priority = PriorityOf(flow);
        var timeout = TimeoutOf(flow);
        var table = flow["tableId"] is null ? 0 : (int)flow.Number("tableId");
        var criteria = Criteria.Normalize(flow["selector"].Items("criteria"));
        var instructions = Instructions.Normalize(flow["treatment"].Items("instructions"));

        var (match, flaw) = SelectorReader.Read(criteria);
        var rule = new Rule(priority, match, Instructions.Read(instructions));
        if (instructions.Any(instruction => Instructions.IsRefused(instruction, table)))
        {
            flaw = Flaw.Refused;
        }

        var clearDeferred = flow["treatment"]?["clearDeferred"]?.ToString() == "true";
        var spelling = FlowEncoder.Spell(criteria, instructions, clearDeferred);
        return new PostedFlow(flow.Text("deviceId"), flow["appId"]?.ToString(), table, rule, timeout, flaw, spelling);
    }

    private static int PriorityOf(JsonObject flow) =>
        flow.Number("priority") switch
        {
            < 0 => throw OnosException.BadRequest("Priority cannot be less than 0"),
            > ushort.MaxValue => throw OnosException.BadRequest("Priority cannot be greater than 65535"),
            var valid => (int)valid,
        };

    private static TimeSpan? TimeoutOf(JsonObject flow)
    {
        if (flow.Text("isPermanent") == "true")
        {
            return null;
        }

        if (flow["timeout"] is null)
        {
            throw OnosException.BadRequest("timeout member is required in FlowRule if the flow is temporary");
        }

        return TimeSpan.FromSeconds((int)flow.Number("timeout"));
    }
}
