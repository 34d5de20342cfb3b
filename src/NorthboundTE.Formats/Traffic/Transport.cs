using NorthboundTE.Core.Rules;

namespace NorthboundTE.Formats.Traffic;

/// <summary>The protocol and ports that narrow a flow within a host pair. Null matches anything.</summary>
internal readonly record struct Transport(byte? Protocol = null, ushort? SrcPort = null, ushort? DstPort = null)
{
    public static Transport Of(Match match) =>
        new(
            match.Mask.Protocol == 0 ? null : (byte)match.Value.Protocol,
            match.Mask.SrcPort == 0 ? null : match.Value.SrcPort,
            match.Mask.DstPort == 0 ? null : match.Value.DstPort
        );
}
