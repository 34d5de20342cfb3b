using System.Globalization;
using System.Net;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;

namespace NorthboundTE.Formats.SavedPlans;

/// <summary>One header field as <see cref="RuleNotation"/> spells it.</summary>
/// <param name="FullMask">The mask that is left unwritten, given the Ethernet type.</param>
/// <param name="Format">The spelling of the field's bits, given the Ethernet type.</param>
internal sealed record NotationField(
    string Name,
    Func<Headers, UInt128> Get,
    Func<Headers, UInt128, Headers> Set,
    Func<ushort, UInt128> FullMask,
    Func<UInt128, ushort, string> Format,
    Func<string, UInt128> Parse
)
{
    /// <summary>The twelve bits of the id, and the bit that says that there is a tag.</summary>
    private const uint VlanMask = 0x1FFF;

    /// <summary>In the order in which they are written, which the digests in saved plans depend on.</summary>
    public static IReadOnlyList<NotationField> All { get; } =
    [
        Number("inPort", uint.MaxValue, h => h.InPort, (h, bits) => h with { InPort = (uint)bits }),
        Mac("ethSrc", h => h.EthSrc, (h, mac) => h with { EthSrc = mac }),
        Mac("ethDst", h => h.EthDst, (h, mac) => h with { EthDst = mac }),
        Number("vlan", VlanMask, h => h.Vlan, (h, bits) => h with { Vlan = (ushort)bits }),
        Number("ethType", ushort.MaxValue, h => h.EthType, (h, bits) => h with { EthType = (ushort)bits }),
        Ip("ipSrc", h => h.IpSrc, (h, bits) => h with { IpSrc = bits }),
        Ip("ipDst", h => h.IpDst, (h, bits) => h with { IpDst = bits }),
        Number("proto", byte.MaxValue, h => h.Protocol, (h, bits) => h with { Protocol = (ushort)bits }),
        Number("srcPort", ushort.MaxValue, h => h.SrcPort, (h, bits) => h with { SrcPort = (ushort)bits }),
        Number("dstPort", ushort.MaxValue, h => h.DstPort, (h, bits) => h with { DstPort = (ushort)bits }),
    ];

    /// <summary>As <c>name=value</c> or <c>name=value/mask</c>.</summary>
    public string Write(Match match)
    {
        var ethType = match.Value.EthType;
        var value = Format(Get(match.Value), ethType);
        var mask = Get(match.Mask);
        return mask == FullMask(ethType) ? $"{Name}={value}" : $"{Name}={value}/{Format(mask, ethType)}";
    }

    private static NotationField Number(
        string name,
        uint fullMask,
        Func<Headers, UInt128> get,
        Func<Headers, UInt128, Headers> set
    ) =>
        new(
            name,
            get,
            set,
            FullMask: _ => fullMask,
            Format: (bits, _) => bits.ToString(CultureInfo.InvariantCulture),
            Parse: text => uint.Parse(text, CultureInfo.InvariantCulture)
        );

    private static NotationField Mac(
        string name,
        Func<Headers, MacAddress> get,
        Func<Headers, MacAddress, Headers> set
    ) =>
        new(
            name,
            Get: headers => get(headers).Bits,
            Set: (headers, bits) => set(headers, new MacAddress((ulong)bits)),
            FullMask: _ => MacAddress.AllOnes.Bits,
            Format: (bits, _) => new MacAddress((ulong)bits).ToString(),
            Parse: text => RuleNotation.ParseMac(text).Bits
        );

    private static NotationField Ip(string name, Func<Headers, UInt128> get, Func<Headers, UInt128, Headers> set) =>
        new(
            name,
            get,
            set,
            FullMask: ethType => IpBits.Mask(IpBits.Width(ethType)),
            Format: (bits, ethType) => IpBits.ToAddress(bits, ethType).ToString(),
            Parse: text => IpBits.Of(IPAddress.Parse(text))
        );
}
