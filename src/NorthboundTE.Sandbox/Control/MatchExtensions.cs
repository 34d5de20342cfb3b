using NorthboundTE.Core.Rules;

namespace NorthboundTE.Sandbox.Control;

/// <summary>Narrows a match by a field of its source or of its destination.</summary>
internal static class MatchExtensions
{
    public static Match WithPrefix(this Match match, IpPrefix prefix, bool isSource)
    {
        var (address, length) = prefix;
        return isSource ? match.WithIpSrc(address, length) : match.WithIpDst(address, length);
    }

    public static Match WithTransportPort(this Match match, ushort port, ushort mask, bool isSource) =>
        isSource
            ? new Match(match.Value with { SrcPort = port }, match.Mask with { SrcPort = mask }, match.Opaque)
            : new Match(match.Value with { DstPort = port }, match.Mask with { DstPort = mask }, match.Opaque);
}
