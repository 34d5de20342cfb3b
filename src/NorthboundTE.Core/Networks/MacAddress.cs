using System.Globalization;

namespace NorthboundTE.Core.Networks;

/// <summary>An Ethernet address or mask, in the low 48 bits.</summary>
public readonly record struct MacAddress(ulong Bits)
{
    public static MacAddress AllOnes => new(0xFFFF_FFFF_FFFF);

    /// <summary>Reads six hex pairs, in either case, between colons or dashes.</summary>
    public static bool TryParse(ReadOnlySpan<char> text, out MacAddress address)
    {
        address = default;
        if (text.Length != 17)
        {
            return false;
        }

        ulong bits = 0;
        for (var at = 0; at < text.Length; at += 3)
        {
            var separated = at == 0 || text[at - 1] is ':' or '-';
            if (!separated || !byte.TryParse(text.Slice(at, 2), NumberStyles.AllowHexSpecifier, null, out var octet))
            {
                return false;
            }

            bits = (bits << 8) | octet;
        }

        address = new MacAddress(bits);
        return true;
    }

    public override string ToString() => string.Create(17, Bits, static (text, bits) =>
        {
            text.Fill(':');
            for (var octet = 0; octet < 6; octet++)
            {
                ((byte)(bits >> (40 - (8 * octet)))).TryFormat(
                    text[(3 * octet)..],
                    out _,
                    "X2",
                    CultureInfo.InvariantCulture
                );
            }
        });
}
