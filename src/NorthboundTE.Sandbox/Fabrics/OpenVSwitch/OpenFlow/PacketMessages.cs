using static NorthboundTE.Sandbox.Fabrics.OpenVSwitch.OpenFlow.Wire;

namespace NorthboundTE.Sandbox.Fabrics.OpenVSwitch.OpenFlow;

/// <summary>Packet-in and packet-out.</summary>
/// <remarks>Offsets are those of the OpenFlow 1.3 specification, counted from the end of the message header.</remarks>
internal static class PacketMessages
{
    private const int MatchOffset = 16;
    private const int MatchLengthOffset = MatchOffset + 2;

    /// <summary>The match's first field is the port of arrival.</summary>
    private const int InPortOffset = MatchOffset + 8;

    private const int PaddingBeforeFrame = 2;

    public static (uint InPort, byte[] Frame) DecodePacketIn(byte[] body)
    {
        var inPort = body.Read<uint>(InPortOffset);
        var matchLength = body.Read<ushort>(MatchLengthOffset);
        var frameOffset = MatchOffset + Aligned(matchLength) + PaddingBeforeFrame;
        return (inPort, body[frameOffset..]);
    }

    public static Message PacketOut(uint inPort, uint outPort, byte[] frame)
    {
        var action = Actions.OutputTo(outPort);
        byte[] body = [.. Bytes(NoBuffer), .. Bytes(inPort), .. U16(action.Length), .. Zeros(6), .. action, .. frame];
        return new Message(MessageType.PacketOut, body);
    }
}
