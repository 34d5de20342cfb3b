using System.Text.Json.Nodes;
using NorthboundTE.Core.Rules;

namespace NorthboundTE.Sandbox.OpenDaylight;

/// <summary>
/// Reads a flow as a client writes it. A flow that breaks the schema is an error. One that only a switch would object
/// to is stored, and never sent.
/// </summary>
internal static class FlowParser
{
    /// <summary>OpenFlow's priority for a flow that states none.</summary>
    private const int DefaultPriority = 32_768;

    private static readonly string[] FlowMembers =
    [
        "id",
        "table_id",
        "priority",
        "cookie",
        "cookie_mask",
        "idle-timeout",
        "hard-timeout",
        "flags",
        "flow-name",
        "match",
        "instructions",
        "strict",
        "barrier",
        "installHw",
        "buffer_id",
        "out_port",
        "out_group",
        "container-name",
    ];

    public static ConfigFlow Parse(int table, JsonNode flow)
    {
        flow.RequireOnly(FlowMembers);

        var (match, matchIsSendable) = MatchParser.Parse(flow.Child("match"));
        var instructions = flow.Child("instructions").Child("instruction");
        var priority = flow.Child("priority")?.As<ushort>() ?? DefaultPriority;
        var (treatment, treatmentIsSendable) = InstructionParser.Parse(instructions);

        var isSendable = matchIsSendable && treatmentIsSendable && flow.Child("table_id")?.As<byte>() == table;
        var rule = isSendable ? new Rule(priority, match, treatment) : null;
        var id = flow.Required("id").ToString();
        var cookie = flow.Child("cookie")?.As<ulong>() ?? 0;
        return new ConfigFlow(table, id, cookie, rule, flow.ToJsonString());
    }
}
