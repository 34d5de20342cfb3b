using System.Text.Json;
using NorthboundTE.Controllers.Json;
using NorthboundTE.Controllers.OpenDaylight.Wire;
using NorthboundTE.Controllers.Snapshots;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;

namespace NorthboundTE.Controllers.OpenDaylight;

/// <summary>Treatments as OpenDaylight spells them.</summary>
internal static class OdlActions
{
    private const int VlanEthType = 0x8100;

    /// <summary>The length by which OpenFlow asks for the whole packet to be sent to the controller.</summary>
    private const int WholePacket = ushort.MaxValue;

    public static Treatment Read(JsonElement instructions)
    {
        var actions = new List<RuleAction>();
        foreach (var (name, body) in InOrder(instructions.Items("instruction")))
        {
            switch (name)
            {
                case "apply-actions":
                    actions.AddRange(ReadActions(body.Items("action")));
                    break;
                case "clear-actions":
                    break;
                case "go-to-table":
                    actions.Add(Opaque(name, body) with { NextTable = body.Find("table_id")?.Whole<int>() });
                    break;
                default:
                    actions.Add(Opaque(name, body, harmless: name is "meter" or "write-metadata"));
                    break;
            }
        }

        return new Treatment([.. actions]);
    }

    /// <summary>Reads a bare list of actions, as a bucket has.</summary>
    public static Treatment ReadList(JsonElement actions)
    {
        if (actions.ValueKind != JsonValueKind.Array)
        {
            throw actions.Unexpected("a list of actions");
        }

        return new Treatment([.. ReadActions(actions.EnumerateArray())]);
    }

    public static OdlInstructionList Write(Treatment treatment)
    {
        var apply = new OdlInstruction(Order: 0, new OdlActionList(WriteList(treatment)));
        return new OdlInstructionList([apply]);
    }

    public static List<OdlAction> WriteList(Treatment treatment)
    {
        var actions = treatment.Actions.Select(WriteAction).ToList();
        if (treatment.Group is { } group)
        {
            actions[^1] = new OdlAction(actions[^1].Order) { GroupAction = new OdlGroupAction(group.Id) };
        }

        if (actions.Count == 0)
        {
            actions.Add(new OdlAction(Order: 0) { DropAction = new OdlNoArguments() });
        }

        return actions;
    }

    /// <summary>
    /// Lists come in any order. Each item has its place in <c>order</c>, and one other member that says what it is.
    /// </summary>
    private static IEnumerable<(string Name, JsonElement Body)> InOrder(IEnumerable<JsonElement> list)
    {
        var items = list.OrderBy(item => item.Find("order")?.Whole<int>());
        foreach (var member in items.SelectMany(item => item.EnumerateObject()))
        {
            var name = ModulePrefixes.LocalName(member.Name);
            if (name != "order")
            {
                yield return (name, member.Value);
            }
        }
    }

    private static IEnumerable<RuleAction> ReadActions(IEnumerable<JsonElement> list) =>
        InOrder(list).Select(action => ReadAction(action.Name, action.Body)).OfType<RuleAction>();

    /// <summary>Null for an action that does nothing.</summary>
    private static RuleAction? ReadAction(string name, JsonElement body) =>
        name switch
        {
            "drop-action" => null,
            "output-action" when ReadOutputPort(body) is { } port => new Output(port),
            "set-dl-src-action" => new SetEthSrc(body.Get("address").Mac()),
            "set-dl-dst-action" => new SetEthDst(body.Get("address").Mac()),
            "push-vlan-action" when body.Find("ethernet-type")?.Whole<int>() is null or VlanEthType => new PushVlan(),
            "pop-vlan-action" => new PopVlan(),
            "set-vlan-id-action" => new SetVlan(body.Get("vlan-id").Whole<ushort>()),
            "set-field" when ReadSetField(body) is { } set => set,
            _ => Opaque(name, body, harmless: name is "set-queue-action" or "set-vlan-pcp-action" or "dec-nw-ttl"),
        };

    private static uint? ReadOutputPort(JsonElement body) => PortNames.Parse(body.Get("output-node-connector").Text());

    /// <summary>Null for a field that we do not model.</summary>
    private static RuleAction? ReadSetField(JsonElement body)
    {
        var field = OdlMatches.Read(body);
        if (field.Equals(Match.Any.WithEthSrc(field.Value.EthSrc)))
        {
            return new SetEthSrc(field.Value.EthSrc);
        }

        if (field.Equals(Match.Any.WithEthDst(field.Value.EthDst)))
        {
            return new SetEthDst(field.Value.EthDst);
        }

        var vlanId = (ushort)(field.Value.Vlan & ~Headers.Tagged);
        return field.Equals(Match.Any.WithVlan(vlanId)) ? new SetVlan(vlanId) : null;
    }

    private static OpaqueAction Opaque(string name, JsonElement body, bool harmless = false) =>
        new($"{name}={body.Compact()}", harmless);

    // Not set-vlan-id-action, which installs a second rule, nor strip-vlan-action, which leaves the tag on.
    private static OdlAction WriteAction(RuleAction action, int order) =>
        action switch
        {
            Output output => new OdlAction(order) { OutputAction = WriteOutput(output.Port) },
            SetEthSrc set => new OdlAction(order) { SetField = OdlMatches.Write(Match.Any.WithEthSrc(set.Mac)) },
            SetEthDst set => new OdlAction(order) { SetField = OdlMatches.Write(Match.Any.WithEthDst(set.Mac)) },
            SetVlan set => new OdlAction(order) { SetField = OdlMatches.Write(Match.Any.WithVlan(set.Id)) },
            PushVlan => new OdlAction(order) { PushVlanAction = new OdlPushVlan(VlanEthType) },
            PopVlan => new OdlAction(order) { PopVlanAction = new OdlNoArguments() },
            _ => throw new ArgumentException($"OpenDaylight has no spelling for {action}.", nameof(action)),
        };

    private static OdlOutput WriteOutput(uint port)
    {
        var connector = port == ReservedPort.InPort ? "INPORT" : PortNames.Format(port);
        return new OdlOutput(connector, MaxLength: port == ReservedPort.Controller ? WholePacket : 0);
    }
}
