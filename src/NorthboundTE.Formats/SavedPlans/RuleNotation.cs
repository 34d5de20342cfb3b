using System.Globalization;
using System.Net;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Formats.Text;

namespace NorthboundTE.Formats.SavedPlans;

/// <summary>
/// A rule on one line, as <c>11 ethDst=00:00:00:00:00:02 -> output=3</c>. Unlike the diff's wording it names no host and
/// leaves out no bit, and it is a stored format: saved plans hold it, and digests of it.
/// </summary>
internal static class RuleNotation
{
    private static readonly Field[] Fields =
    [
        Number("inPort", uint.MaxValue, h => h.InPort, (h, bits) => h with { InPort = (uint)bits }),
        Mac("ethSrc", h => h.EthSrc, (h, mac) => h with { EthSrc = mac }),
        Mac("ethDst", h => h.EthDst, (h, mac) => h with { EthDst = mac }),
        Number("vlan", 0x1FFF, h => h.Vlan, (h, bits) => h with { Vlan = (ushort)bits }),
        Number("ethType", ushort.MaxValue, h => h.EthType, (h, bits) => h with { EthType = (ushort)bits }),
        Ip("ipSrc", h => h.IpSrc, (h, bits) => h with { IpSrc = bits }),
        Ip("ipDst", h => h.IpDst, (h, bits) => h with { IpDst = bits }),
        Number("proto", byte.MaxValue, h => h.Protocol, (h, bits) => h with { Protocol = (ushort)bits }),
        Number("srcPort", ushort.MaxValue, h => h.SrcPort, (h, bits) => h with { SrcPort = (ushort)bits }),
        Number("dstPort", ushort.MaxValue, h => h.DstPort, (h, bits) => h with { DstPort = (ushort)bits }),
    ];

    public static string Write(Rule rule)
    {
        var match = rule.Match;
        var criteria = Fields.Where(field => field.Get(match.Mask) != 0).Select(field => Write(field, match));
        string[] opaque = match.Opaque is null ? [] : [$"opaque={Uri.EscapeDataString(match.Opaque)}"];
        return string.Join(
            ' ',
            [
                rule.Priority.ToString(CultureInfo.InvariantCulture),
                .. criteria,
                .. opaque,
                "->",
                .. rule.Treatment.Actions.Select(Write),
            ]
        );
    }

    /// <exception cref="FormatException">The text is not in this notation.</exception>
    /// <exception cref="OverflowException">A number is out of range.</exception>
    public static Rule Read(string text)
    {
        var words = text.Split(' ');
        var arrow = Array.IndexOf(words, "->") is > 0 and var at ? at : throw NotUnderstood(text);
        var (value, mask, opaque) = (default(Headers), default(Headers), (string?)null);
        foreach (var word in words[1..arrow])
        {
            var parts = word.Split('=', '/');
            if (parts is ["opaque", var criteria])
            {
                opaque = Uri.UnescapeDataString(criteria);
                continue;
            }

            var field = Array.Find(Fields, field => field.Name == parts[0] && parts.Length is 2 or 3)
                ?? throw NotUnderstood(word);
            value = field.Set(value, field.Parse(parts[1]));
            mask = field.Set(mask, parts is [_, _, var bits] ? field.Parse(bits) : field.Whole(value.EthType));
        }

        return new Rule(
            Parse<ushort>(words[0]),
            new Match(value, mask, opaque),
            new Treatment([.. words[(arrow + 1)..].Select(ReadAction)])
        );
    }

    private static string Write(Field field, Match match)
    {
        var (mask, type) = (field.Get(match.Mask), match.Value.EthType);
        return $"{field.Name}={field.Format(field.Get(match.Value), type)}{(mask == field.Whole(type) ? "" : $"/{field.Format(mask, type)}")}";
    }

    private static string Write(RuleAction action) =>
        action switch
        {
            Output output => $"output={output.Port}",
            SetEthSrc set => $"setEthSrc={set.Mac}",
            SetEthDst set => $"setEthDst={set.Mac}",
            PushVlan => "pushVlan",
            SetVlan set => $"setVlan={set.Id}",
            PopVlan => "popVlan",
            OpaqueAction opaque => $"{(opaque.Harmless ? "harmless" : "opaque")}={Uri.EscapeDataString(opaque.Text)}",
            _ => throw new NotSupportedException($"{action} has no notation."),
        };

    private static RuleAction ReadAction(string word) =>
        word.Split('=') switch
        {
            ["output", var port] => new Output(Parse<uint>(port)),
            ["setEthSrc", var mac] => new SetEthSrc(ParseMac(mac)),
            ["setEthDst", var mac] => new SetEthDst(ParseMac(mac)),
            ["pushVlan"] => new PushVlan(),
            ["setVlan", var id] => new SetVlan(Parse<ushort>(id)),
            ["popVlan"] => new PopVlan(),
            [("harmless" or "opaque") and var kind, var text] => new OpaqueAction(
                Uri.UnescapeDataString(text),
                kind == "harmless"
            ),
            _ => throw NotUnderstood(word),
        };

    private static Field Number(
        string name,
        uint whole,
        Func<Headers, UInt128> get,
        Func<Headers, UInt128, Headers> set
    ) =>
        new(
            name,
            get,
            set,
            _ => whole,
            (bits, _) => bits.ToString(CultureInfo.InvariantCulture),
            text => Parse<uint>(text)
        );

    private static Field Mac(string name, Func<Headers, MacAddress> get, Func<Headers, MacAddress, Headers> set) =>
        new(
            name,
            headers => get(headers).Bits,
            (headers, bits) => set(headers, new MacAddress((ulong)bits)),
            _ => MacAddress.AllOnes.Bits,
            (bits, _) => new MacAddress((ulong)bits).ToString(),
            text => ParseMac(text).Bits
        );

    private static Field Ip(string name, Func<Headers, UInt128> get, Func<Headers, UInt128, Headers> set) =>
        new(
            name,
            get,
            set,
            type => IpBits.Mask(IpBits.Width(type)),
            (bits, type) => IpBits.ToAddress(bits, type).ToString(),
            text => IpBits.Of(IPAddress.Parse(text))
        );

    private static T Parse<T>(string text)
        where T : IParsable<T> => T.Parse(text, CultureInfo.InvariantCulture);

    private static MacAddress ParseMac(string text) =>
        MacAddress.TryParse(text, out var mac) ? mac : throw NotUnderstood(text);

    private static FormatException NotUnderstood(string text) => new($"{Names.Quote(text)} is not part of a rule");

    /// <summary>One header field. <paramref name="Whole"/>, the mask that goes without saying, and the spelling may depend on the Ethernet type.</summary>
    private sealed record Field(
        string Name,
        Func<Headers, UInt128> Get,
        Func<Headers, UInt128, Headers> Set,
        Func<ushort, UInt128> Whole,
        Func<UInt128, ushort, string> Format,
        Func<string, UInt128> Parse
    );
}
