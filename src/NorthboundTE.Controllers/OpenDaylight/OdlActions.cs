using System.Text.Json;
using System.Text.Json.Nodes;
using NorthboundTE.Controllers.Json;
using NorthboundTE.Controllers.Snapshots;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;

namespace NorthboundTE.Controllers.OpenDaylight;

/// <summary>Treatments as OpenDaylight spells them.</summary>
internal static class OdlActions
{
    private const int VlanEthType = 0x8100;

    public static Treatment Read(JsonElement instructions) =>
        new([
            .. InOrder(instructions, "instruction")
                .SelectMany(instruction =>
                    instruction.Name switch
                    {
                        "apply-actions" => InOrder(instruction.Body, "action").Select(ReadAction).OfType<RuleAction>(),
                        "clear-actions" => [],
                        "go-to-table" => [GoToTable(instruction)],
                        _ => [Opaque(instruction, harmless: instruction.Name is "meter" or "write-metadata")],
                    }
                ),
        ]);

    public static JsonObject Write(Treatment treatment)
    {
        var actions = treatment
            .Actions.Select(WriteAction)
            .DefaultIfEmpty(("drop-action", []))
            .Select((action, order) => new JsonObject { ["order"] = order, [action.Item1] = action.Item2 });
        var apply = new JsonObject
        {
            ["order"] = 0,
            ["apply-actions"] = new JsonObject { ["action"] = new JsonArray([.. actions]) },
        };
        return new JsonObject { ["instruction"] = new JsonArray(apply) };
    }

    /// <summary>Lists come in any order; each item has its place in <c>order</c>, and one other member that says what it is.</summary>
    private static IEnumerable<(string Name, JsonElement Body)> InOrder(JsonElement parent, string list) =>
        parent
            .Items(list)
            .OrderBy(item => item.Find("order")?.Whole<int>())
            .SelectMany(item =>
                item.EnumerateObject().Select(member => (Name: JsonValues.LocalName(member.Name), Body: member.Value))
            )
            .Where(member => member.Name != "order");

    private static RuleAction? ReadAction((string Name, JsonElement Body) action) =>
        action.Name switch
        {
            "drop-action" => null,
            "output-action" when PortNames.Parse(action.Body.Get("output-node-connector").Text()) is { } port =>
                new Output(port),
            "set-dl-src-action" => new SetEthSrc(action.Body.Get("address").Mac()),
            "set-dl-dst-action" => new SetEthDst(action.Body.Get("address").Mac()),
            "push-vlan-action" when action.Body.Find("ethernet-type")?.Whole<int>() is null or VlanEthType =>
                new PushVlan(),
            "pop-vlan-action" => new PopVlan(),
            "set-vlan-id-action" => new SetVlan(action.Body.Get("vlan-id").Whole<ushort>()),
            "set-field" when ReadSetField(OdlMatches.Read(action.Body)) is { } set => set,
            _ => Opaque(action, harmless: action.Name is "set-queue-action" or "set-vlan-pcp-action" or "dec-nw-ttl"),
        };

    private static RuleAction? ReadSetField(Match field) =>
        field.Equals(Match.Any.WithEthSrc(field.Value.EthSrc)) ? new SetEthSrc(field.Value.EthSrc)
        : field.Equals(Match.Any.WithEthDst(field.Value.EthDst)) ? new SetEthDst(field.Value.EthDst)
        : (ushort)(field.Value.Vlan & ~Headers.Tagged) is var id && field.Equals(Match.Any.WithVlan(id))
            ? new SetVlan(id)
        : null;

    private static OpaqueAction GoToTable((string Name, JsonElement Body) instruction) =>
        Opaque(instruction, harmless: false) with
        {
            NextTable = instruction.Body.Find("table_id")?.Whole<int>(),
        };

    private static OpaqueAction Opaque((string Name, JsonElement Body) part, bool harmless) =>
        new($"{part.Name}={part.Body.Compact()}", harmless);

    // Not set-vlan-id-action, which installs a second rule, nor strip-vlan-action, which leaves the tag on.
    private static (string, JsonObject) WriteAction(RuleAction action) =>
        action switch
        {
            Output output => (
                "output-action",
                new JsonObject
                {
                    ["output-node-connector"] =
                        output.Port == ReservedPort.InPort ? "INPORT" : PortNames.Format(output.Port),
                    ["max-length"] = output.Port == ReservedPort.Controller ? ushort.MaxValue : 0,
                }
            ),
            SetEthSrc set => ("set-field", OdlMatches.Write(Match.Any.WithEthSrc(set.Mac))),
            SetEthDst set => ("set-field", OdlMatches.Write(Match.Any.WithEthDst(set.Mac))),
            SetVlan set => ("set-field", OdlMatches.Write(Match.Any.WithVlan(set.Id))),
            PushVlan => ("push-vlan-action", new JsonObject { ["ethernet-type"] = VlanEthType }),
            PopVlan => ("pop-vlan-action", []),
            _ => throw new ArgumentException($"OpenDaylight has no spelling for {action}.", nameof(action)),
        };
}
