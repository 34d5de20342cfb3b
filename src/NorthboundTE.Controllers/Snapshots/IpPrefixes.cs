using NorthboundTE.Core.Rules;

namespace NorthboundTE.Controllers.Snapshots;

internal static class IpPrefixes
{
    /// <summary>As both controllers spell a prefix, such as <c>10.0.0.0/8</c>.</summary>
    public static string Format(UInt128 bits, UInt128 mask, ushort ethType) =>
        $"{IpBits.ToAddress(bits, ethType)}/{IpBits.PrefixLength(mask)}";
}
