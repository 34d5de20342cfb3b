using System.Text.Json.Serialization;
using NorthboundTE.Core.Rules;

namespace NorthboundTE.Controllers.Onos.Wire;

internal sealed record OnosFlowBatch(IReadOnlyList<OnosFlow> Flows);

internal sealed record OnosFlow(
    string DeviceId,
    int Priority,
    bool IsPermanent,
    OnosSelector Selector,
    OnosTreatment Treatment
);

[JsonConverter(typeof(SelectorConverter))]
internal readonly record struct OnosSelector(Match Match);

[JsonConverter(typeof(TreatmentConverter))]
internal readonly record struct OnosTreatment(Treatment Treatment);

internal sealed record OnosFlowIdBatch(IReadOnlyList<OnosFlowId> Flows);

internal sealed record OnosFlowId(string DeviceId, string FlowId);
