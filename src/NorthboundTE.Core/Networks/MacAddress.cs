using System.Globalization;

namespace NorthboundTE.Core.Networks;

/// <summary>An Ethernet address or mask, in the low 48 bits.</summary>
public readonly record struct MacAddress(ulong Bits)
{
    private const int OctetCount = 6;

    // An octet is two hex digits, and all but the last are followed by a separator.
    private const int DigitsPerOctet = 2;
    private const int CharsPerOctet = DigitsPerOctet + 1;
    private const int TextLength = (OctetCount * CharsPerOctet) - 1;

    public static MacAddress AllOnes => new(0xFFFF_FFFF_FFFF);

    /// <summary>Reads six hex pairs, in either case, between colons or dashes.</summary>
    public static bool TryParse(ReadOnlySpan<char> text, out MacAddress address)
    {
        address = default;
        if (text.Length != TextLength)
        {
            return false;
        }

        ulong bits = 0;
        for (var offset = 0; offset < text.Length; offset += CharsPerOctet)
        {
            var isSeparated = offset == 0 || text[offset - 1] is ':' or '-';
            var digits = text.Slice(offset, DigitsPerOctet);
            if (!isSeparated || !byte.TryParse(digits, NumberStyles.AllowHexSpecifier, null, out var octet))
            {
                return false;
            }

            bits = (bits << 8) | octet;
        }

        address = new MacAddress(bits);
        return true;
    }

    public override string ToString() => string.Create(TextLength, Bits, Format);

    private static void Format(Span<char> text, ulong bits)
    {
        text.Fill(':');
        for (var index = 0; index < OctetCount; index++)
        {
            var shift = 8 * (OctetCount - 1 - index);
            var octet = (byte)(bits >> shift);
            octet.TryFormat(text[(CharsPerOctet * index)..], out _, "X2", CultureInfo.InvariantCulture);
        }
    }
}
