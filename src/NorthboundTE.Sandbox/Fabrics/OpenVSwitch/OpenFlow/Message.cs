namespace NorthboundTE.Sandbox.Fabrics.OpenVSwitch.OpenFlow;

/// <summary>An OpenFlow message. A reply, or an error, has the <paramref name="Id"/> of its request.</summary>
internal sealed record Message(MessageType Type, byte[] Body, uint Id = 0);

internal enum MessageType : byte
{
    Hello = 0,
    Error = 1,
    EchoRequest = 2,
    EchoReply = 3,
    SetConfig = 9,
    PacketIn = 10,
    PacketOut = 13,
    FlowMod = 14,
    GroupMod = 15,
    MultipartRequest = 18,
    MultipartReply = 19,
    BarrierRequest = 20,
    BarrierReply = 21,
}
