using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Sandbox.Control;
using NorthboundTE.Sandbox.Groups;
using static NorthboundTE.Sandbox.Fabrics.OpenVSwitch.OpenFlow.Wire;

namespace NorthboundTE.Sandbox.Fabrics.OpenVSwitch.OpenFlow;

/// <summary>The list of actions in a rule or a bucket.</summary>
internal static class Actions
{
    private const int HeaderSize = 4;
    private const int LengthOffset = 2;

    /// <summary>A set-field's value follows the action's header and the field's.</summary>
    private const int ValueOffset = 8;

    private const int MacSize = 6;

    private enum ActionType
    {
        Output = 0,
        PushVlan = 17,
        PopVlan = 18,
        Group = 22,
        SetField = 25,
    }

    /// <summary>Opaque actions are left out.</summary>
    public static byte[] Encode(Treatment treatment) => [.. treatment.Actions.SelectMany(Encode)];

    public static Treatment Decode(byte[] list)
    {
        var actions = Records(list, start: 0, LengthOffset);
        return new Treatment([.. actions.Select(DecodeAction)]);
    }

    /// <summary>A packet for the controller is sent whole.</summary>
    public static byte[] OutputTo(uint port) => Action(ActionType.Output, [.. Bytes(port), .. U16(WholePacket)]);

    private static byte[] Encode(RuleAction action) =>
        action switch
        {
            Output output => OutputTo(output.Port),
            SetEthSrc set => SetField(OxmField.EthSrc, Mac(set.Mac)),
            SetEthDst set => SetField(OxmField.EthDst, Mac(set.Mac)),
            SetVlan set => SetField(OxmField.Vlan, U16(VlanTags.Of(set.Id))),
            PushVlan => Action(ActionType.PushVlan, U16(VlanTags.EthType)),
            PopVlan => Action(ActionType.PopVlan, []),
            GroupAction group => Action(ActionType.Group, Bytes(group.Id)),
            _ => [],
        };

    private static RuleAction DecodeAction(byte[] action) =>
        (ActionType)action.Read<ushort>(0) switch
        {
            ActionType.Output => new Output(action.Read<uint>(HeaderSize)),
            ActionType.PushVlan => new PushVlan(),
            ActionType.PopVlan => new PopVlan(),
            ActionType.Group => new GroupAction(action.Read<uint>(HeaderSize)),
            ActionType.SetField when Sets(action, OxmField.Vlan, sizeof(ushort)) => DecodeSetVlan(action),
            ActionType.SetField when Sets(action, OxmField.EthSrc, MacSize) => new SetEthSrc(MacIn(action)),
            ActionType.SetField when Sets(action, OxmField.EthDst, MacSize) => new SetEthDst(MacIn(action)),
            _ => new OpaqueAction(Convert.ToHexString(action)),
        };

    private static bool Sets(byte[] action, OxmField field, int size) =>
        action.Read<uint>(HeaderSize) == Oxm.Exact(field, Zeros(size)).Read<uint>(0);

    private static SetVlan DecodeSetVlan(byte[] action) => new(VlanTags.IdOf(action.Read<ushort>(ValueOffset)));

    private static MacAddress MacIn(byte[] action)
    {
        byte[] widened = [.. Zeros(sizeof(ulong) - MacSize), .. action.AsSpan(ValueOffset, MacSize)];
        return new MacAddress(widened.Read<ulong>(0));
    }

    private static byte[] SetField(OxmField field, byte[] value) =>
        Action(ActionType.SetField, Oxm.Exact(field, value));

    private static byte[] Action(ActionType type, byte[] body)
    {
        var length = Aligned(HeaderSize + body.Length);
        return Padded([.. U16((int)type), .. U16(length), .. body]);
    }
}
