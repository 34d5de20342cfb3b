using System.Text.Json;
using NorthboundTE.Controllers.Json;
using NorthboundTE.Controllers.Snapshots;
using NorthboundTE.Core.Rules;

namespace NorthboundTE.Controllers.OpenDaylight;

/// <summary>Reads OpenDaylight's rules, which come back from a switch spelt otherwise than they were written.</summary>
internal sealed class OdlFlowReader
{
    private const int DefaultPriority = 32768;

    private readonly Interner<Treatment> _treatments = new();

    public FlowEntry Read(JsonElement flow)
    {
        var match = flow.Find("match") is { } fields ? OdlMatches.Read(fields) : Match.Any;
        var treatment = flow.Find("instructions") is { } instructions ? TreatmentOf(instructions) : Treatment.Drop;
        var rule = new Rule(flow.Find("priority")?.Whole<ushort>() ?? DefaultPriority, match, treatment);
        var app = OdlCookies.AppOf(flow.Find("cookie")?.Whole<ulong>() ?? 0);
        return new FlowEntry(rule, Apps.OwnerOf(app, rule))
        {
            Id = flow.Find("id")?.Text(),
            App = app,
            Counters = flow.Find("flow-statistics") is { } counts ? OdlTopology.Counters(counts.Find("byte-count"), counts.Find("packet-count"), counts) : null,
        };
    }

    /// <summary>The switch that a rule gives away by spelling its ingress port in full.</summary>
    public static string? SwitchNamedIn(JsonElement flow) => OdlTopology.PortAt(flow.Find("match")?.Find("in-port"))?.Switch;

    private Treatment TreatmentOf(JsonElement instructions)
    {
        var bytes = System.Runtime.InteropServices.JsonMarshal.GetRawUtf8Value(instructions);
        return _treatments.Find(bytes) ?? _treatments.Add(bytes, OdlActions.Read(instructions));
    }
}
