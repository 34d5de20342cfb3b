using System.Globalization;
using System.Net;
using System.Numerics;
using System.Text;
using System.Text.Json;
using NorthboundTE.Core.Networks;

namespace NorthboundTE.Controllers.Json;

/// <summary>
/// Reads values in any of the spellings that controllers use: numbers with or without quotes, and member names with or
/// without a YANG module's prefix. A value that will not do is a <see cref="FormatException"/>.
/// </summary>
internal static class JsonValues
{
    public static JsonElement? Find(this JsonElement parent, string name)
    {
        if (parent.ValueKind != JsonValueKind.Object)
        {
            throw new FormatException($"expected an object with \"{name}\", not {Excerpt.Of(parent.GetRawText())}");
        }

        if (!parent.TryGetProperty(name, out var value))
        {
            var members = parent.EnumerateObject();
            value = members.FirstOrDefault(member => ModulePrefixes.LocalName(member.Name) == name).Value;
        }

        return value.ValueKind is JsonValueKind.Undefined or JsonValueKind.Null ? null : value;
    }

    public static JsonElement Get(this JsonElement parent, string name) =>
        parent.Find(name) ?? throw new FormatException($"\"{name}\" is missing");

    /// <summary>The items of a list that is left out when empty.</summary>
    public static IEnumerable<JsonElement> Items(this JsonElement parent, string name) =>
        parent.Find(name) switch
        {
            null => [],
            { ValueKind: JsonValueKind.Array } list => list.EnumerateArray(),
            _ => throw new FormatException($"\"{name}\" is not a list"),
        };

    public static string Text(this JsonElement value) =>
        value.ValueKind switch
        {
            JsonValueKind.String => value.GetString()!,
            JsonValueKind.Object or JsonValueKind.Array => throw Unexpected(value, "text"),
            _ => value.GetRawText(),
        };

    public static bool Flag(this JsonElement value) =>
        bool.TryParse(value.Text(), out var flag) ? flag : throw Unexpected(value, "true or false");

    /// <summary>Decimal, or hexadecimal after <c>0x</c>. Never by way of a double, which rounds a 64-bit id.</summary>
    public static T Whole<T>(this JsonElement value)
        where T : IBinaryInteger<T>, IMinMaxValue<T>
    {
        var text = value.Text();
        var isHex = text.StartsWith("0x", StringComparison.OrdinalIgnoreCase);
        var digits = text.AsSpan(isHex ? "0x".Length : 0);
        var style = isHex ? NumberStyles.AllowHexSpecifier : NumberStyles.Integer;
        if (!T.TryParse(digits, style, null, out var number))
        {
            throw Unexpected(value, $"a whole number from {T.MinValue} to {T.MaxValue}");
        }

        return number;
    }

    /// <summary>A finite quantity of zero or more, or null for anything else.</summary>
    public static double? Quantity(string? text)
    {
        var isNumber = double.TryParse(text, NumberStyles.Float, null, out var number);
        return isNumber && double.IsFinite(number) && number >= 0 ? number : null;
    }

    public static MacAddress Mac(this JsonElement value) =>
        MacAddress.TryParse(value.Text(), out var mac) ? mac : throw Unexpected(value, "a MAC address");

    public static (IPAddress Address, int? Length) Prefix(this JsonElement value)
    {
        var parts = value.Text().Split('/');
        if (parts.Length > 2 || !IPAddress.TryParse(parts[0], out var address))
        {
            throw Unexpected(value, "an IP address");
        }

        if (parts.Length == 1)
        {
            return (address, null);
        }

        var addressBits = 8 * address.GetAddressBytes().Length;
        if (!byte.TryParse(parts[1], out var length) || length > addressBits)
        {
            throw Unexpected(value, "an IP address");
        }

        return (address, length);
    }

    /// <summary>The same text however the reply was indented.</summary>
    public static string Compact(this JsonElement value) => JsonSerializer.Serialize(value);

    public static FormatException Unexpected(this JsonElement value, string expected) =>
        new($"expected {expected}, not {Excerpt.Of(value.GetRawText())}");

    /// <summary>Whether reading a value failed through a fault of the text.</summary>
    public static bool IsBadValue(Exception error) =>
        error is FormatException or OverflowException or (InvalidOperationException and not ObjectDisposedException);

    /// <summary>What to tell the operator of a bad value.</summary>
    public static string CauseOf(Exception error) =>
        error.InnerException is DecoderFallbackException
            ? "the text is neither UTF-8 nor UTF-16"
            : error.Message.TrimEnd('.');
}
