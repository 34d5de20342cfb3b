using System.Text.Json.Nodes;
using NorthboundTE.Core.Rules;
using NorthboundTE.Sandbox.Control;
using NorthboundTE.Sandbox.Groups;

namespace NorthboundTE.Sandbox.OpenDaylight;

/// <summary>Reads a flow's instructions, and the actions in them.</summary>
internal sealed class InstructionParser
{
    private readonly List<RuleAction> _actions = [];
    private bool _isSendable = true;

    /// <summary>Returns the treatment, and whether it can be sent to a switch.</summary>
    public static (Treatment Treatment, bool IsSendable) Parse(JsonNode? instructions)
    {
        var parser = new InstructionParser();
        foreach (var instruction in InOrder(instructions))
        {
            parser.Add(instruction);
        }

        return (new Treatment([.. parser._actions]), parser._isSendable);
    }

    /// <summary>As <see cref="Parse"/>, for the bare list of actions in a bucket.</summary>
    public static (Treatment Treatment, bool IsSendable) ParseActions(JsonNode? actions)
    {
        var parser = new InstructionParser();
        parser.AddActions(actions);
        return (new Treatment([.. parser._actions]), parser._isSendable);
    }

    private static IEnumerable<YangMember> InOrder(JsonNode? list)
    {
        var entries = list.Entries().OrderBy(entry => entry.Required("order").As<int>());
        return entries.SelectMany(entry => entry.Children()).Where(member => member.Name != "order");
    }

    private static OpaqueAction Opaque(YangMember member, bool harmless = false) => new(member.ToString(), harmless);

    private static RuleAction ParseSetField(YangMember action)
    {
        var (field, _) = MatchParser.Parse(action.Value);
        return field.Mask switch
        {
            { EthDst.Bits: not 0 } => new SetEthDst(field.Value.EthDst),
            { EthSrc.Bits: not 0 } => new SetEthSrc(field.Value.EthSrc),
            { Vlan: not 0 } => new SetVlan(VlanTags.IdOf(field.Value.Vlan)),
            _ => Opaque(action),
        };
    }

    private void Add(YangMember instruction)
    {
        switch (instruction.Name)
        {
            case "apply-actions":
                AddActions(instruction.Value.Child("action"));
                break;
            case "meter" or "write-metadata":
                _actions.Add(Opaque(instruction, harmless: true));
                break;
            case "go-to-table" or "write-actions" or "clear-actions":
                _actions.Add(Opaque(instruction));
                break;
            default:
                throw RestconfException.UnknownElement(instruction.Name);
        }
    }

    private void AddActions(JsonNode? actions)
    {
        foreach (var action in InOrder(actions).Where(action => action.Name != "drop-action"))
        {
            _actions.Add(ParseAction(action));
        }
    }

    private RuleAction ParseAction(YangMember action) =>
        action.Name switch
        {
            "output-action" => ParseOutput(action.Value),
            "set-dl-src-action" => new SetEthSrc(action.Value.Required("address").AsMac()),
            "set-dl-dst-action" => new SetEthDst(action.Value.Required("address").AsMac()),
            "push-vlan-action" => new PushVlan(),
            "pop-vlan-action" => new PopVlan(),
            "set-vlan-id-action" => new SetVlan(action.Value.Required("vlan-id").As<ushort>()),

            // Despite its name, this leaves the tag on.
            "strip-vlan-action" => new SetVlan(0),
            "set-field" => ParseSetField(action),
            "set-queue-action" or "set-vlan-pcp-action" or "dec-nw-ttl" => Opaque(action, harmless: true),
            "group-action" when action.Value.Child("group-id") is { } id => new GroupAction(id.As<uint>()),
            "group-action" or "push-mpls-action" or "pop-mpls-action" => Opaque(action),
            "set-nw-src-action" or "set-nw-dst-action" or "set-tp-src-action" or "set-tp-dst-action" => Opaque(action),
            _ => throw RestconfException.UnknownElement(action.Name),
        };

    private Output ParseOutput(JsonNode action)
    {
        var port = PortSpelling.Parse(action.Required("output-node-connector").ToString());
        _isSendable &= port is not null;
        return new Output(port ?? 0);
    }
}
