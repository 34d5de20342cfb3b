using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Sandbox.Control;
using static NorthboundTE.Sandbox.Fabrics.OpenVSwitch.OpenFlow.Wire;

namespace NorthboundTE.Sandbox.Fabrics.OpenVSwitch.OpenFlow;

/// <summary>Encodes rules as they are, sound or not. Judging them is left to the switch.</summary>
internal static class FlowMods
{
    private enum Command : byte
    {
        Add = 0,
        DeleteStrict = 4,
    }

    private enum ActionType
    {
        Output = 0,
        PushVlan = 17,
        PopVlan = 18,
        SetField = 25,
    }

    /// <summary>Each destination address or port has the number after its source's.</summary>
    private enum Field
    {
        InPort = 0,
        EthDst = 3,
        EthSrc = 4,
        EthType = 5,
        Vlan = 6,
        IpProtocol = 10,
        IPv4Src = 11,
        TcpSrc = 13,
        UdpSrc = 15,
        SctpSrc = 17,
        IPv6Src = 26,
    }

    public static byte[] MatchAll { get; } = Encode(Match.Any);

    /// <summary>What the rule model keeps only as text cannot be sent. Harmless actions can be left out.</summary>
    public static bool CanEncode(Rule rule) => rule.Match.Opaque is null && !rule.Treatment.IsOpaque;

    public static byte[] Add(AppRule rule, ulong cookie)
    {
        const int ApplyActions = 4;
        byte[] actions = [.. rule.Rule.Treatment.Actions.SelectMany(Encode)];
        return
        [
            .. Head(Command.Add, rule.Slot, cookie),
            .. U16(ApplyActions),
            .. U16(8 + actions.Length),
            .. Zeros(4),
            .. actions,
        ];
    }

    public static byte[] Delete(Slot slot) => Head(Command.DeleteStrict, slot, cookie: 0);

    /// <summary>A packet for the controller is sent whole.</summary>
    public static byte[] OutputTo(uint port) => Action(ActionType.Output, [.. Bytes(port), .. U16(ushort.MaxValue)]);

    private static byte[] Head(Command command, Slot slot, ulong cookie)
    {
        byte[] noTimeouts = Zeros(4),
            anyBufferPortAndGroup = [.. Enumerable.Repeat(byte.MaxValue, 12)],
            noFlags = Zeros(4);
        return
        [
            .. Bytes(cookie),
            .. Zeros(8),
            (byte)slot.Table,
            (byte)command,
            .. noTimeouts,
            .. U16(slot.Key.Priority),
            .. anyBufferPortAndGroup,
            .. noFlags,
            .. Encode(slot.Key.Match),
        ];
    }

    private static byte[] Encode(Match match)
    {
        const int Extensible = 1;
        var (value, mask) = (match.Value, match.Mask);
        var (address, width) = (
            value.EthType == EthTypes.IPv6 ? Field.IPv6Src : Field.IPv4Src,
            IpBits.Width(value.EthType) / 8
        );
        var port = value.Protocol switch
        {
            Protocols.Udp => Field.UdpSrc,
            Protocols.Sctp => Field.SctpSrc,
            _ => Field.TcpSrc,
        };
        byte[] fields =
        [
            .. Masked(Field.InPort, Bytes(value.InPort), Bytes(mask.InPort)),
            .. Masked(Field.EthDst, Mac(value.EthDst), Mac(mask.EthDst)),
            .. Masked(Field.EthSrc, Mac(value.EthSrc), Mac(mask.EthSrc)),
            .. Masked(Field.EthType, U16(value.EthType), U16(mask.EthType)),
            .. Masked(Field.Vlan, U16(value.Vlan), U16(mask.Vlan == 0x1FFF ? ushort.MaxValue : mask.Vlan)),
            .. Masked(Field.IpProtocol, [(byte)value.Protocol], [(byte)mask.Protocol]),
            .. Masked(address, Bytes(value.IpSrc)[..width], Bytes(mask.IpSrc)[..width]),
            .. Masked(address + 1, Bytes(value.IpDst)[..width], Bytes(mask.IpDst)[..width]),
            .. Masked(port, U16(value.SrcPort), U16(mask.SrcPort)),
            .. Masked(port + 1, U16(value.DstPort), U16(mask.DstPort)),
        ];
        return Padded([.. U16(Extensible), .. U16(4 + fields.Length), .. fields]);
    }

    private static byte[] Encode(RuleAction action) =>
        action switch
        {
            Output output => OutputTo(output.Port),
            SetEthSrc set => Action(ActionType.SetField, Exact(Field.EthSrc, Mac(set.Mac))),
            SetEthDst set => Action(ActionType.SetField, Exact(Field.EthDst, Mac(set.Mac))),
            SetVlan set => Action(ActionType.SetField, Exact(Field.Vlan, U16(Headers.Tagged | set.Id))),
            PushVlan => Action(ActionType.PushVlan, U16(0x8100)),
            PopVlan => Action(ActionType.PopVlan, []),
            _ => [],
        };

    private static byte[] Action(ActionType type, byte[] body) =>
        Padded([.. U16((int)type), .. U16(Aligned(4 + body.Length)), .. body]);

    private static byte[] Masked(Field field, byte[] value, byte[] mask) =>
        mask.All(bits => bits == 0) ? []
        : mask.All(bits => bits == byte.MaxValue) ? Exact(field, value)
        : Oxm(field, hasMask: true, [.. value, .. mask]);

    private static byte[] Exact(Field field, byte[] value) => Oxm(field, hasMask: false, value);

    private static byte[] Oxm(Field field, bool hasMask, byte[] payload) =>
        [.. U16(0x8000), (byte)(((int)field << 1) | (hasMask ? 1 : 0)), (byte)payload.Length, .. payload];

    private static byte[] Mac(MacAddress mac) => Bytes(mac.Bits)[2..];
}
