using System.Globalization;
using System.Net;
using NorthboundTE.Core.Rules;

namespace NorthboundTE.Sandbox.Control;

/// <summary>An IP prefix, which both controllers write as <c>address/length</c>.</summary>
internal readonly record struct IpPrefix(IPAddress Address, int Length)
{
    public ushort EthType => IpBits.EthTypeOf(Address);

    public static IpPrefix Of(UInt128 address, UInt128 mask, ushort ethType) =>
        new(IpBits.ToAddress(address, ethType), IpBits.PrefixLength(mask));

    /// <summary>Null unless the text is an address, and a length that fits it and is written in this style.</summary>
    public static IpPrefix? Parse(string text, NumberStyles lengthStyle)
    {
        if (text.Split('/') is not [var addressText, var lengthText])
        {
            return null;
        }

        if (!IPAddress.TryParse(addressText, out var address))
        {
            return null;
        }

        var width = IpBits.Width(IpBits.EthTypeOf(address));
        if (!byte.TryParse(lengthText, lengthStyle, null, out var length) || length > width)
        {
            return null;
        }

        return new IpPrefix(address, length);
    }

    public IpPrefix WithoutHostBits()
    {
        var networkBits = IpBits.Of(Address) & IpBits.Mask(Length);
        return new IpPrefix(IpBits.ToAddress(networkBits, EthType), Length);
    }

    public override string ToString() => $"{Address}/{Length}";
}
