using NorthboundTE.Core.Networks;

namespace NorthboundTE.Core.Rules;

/// <summary>
/// The destination MAC addresses that frames bear in a tunnel: 12 bits at the top mark a locally administered unicast
/// address as ours. This is a stored format.
/// </summary>
public static class TunnelAddresses
{
    public const ulong Marker = 0x6270_0000_0000;

    public const ulong MarkerMask = 0xFFF0_0000_0000;

    public static bool Contains(MacAddress mac) => (mac.Bits & MarkerMask) == Marker;
}
