using System.Net;
using System.Numerics;
using System.Text.Json;
using System.Text.Json.Serialization;
using NorthboundTE.Core.Networks;

namespace NorthboundTE.Controllers.Json;

/// <summary>Gives a member of a wire record every spelling that <see cref="JsonValues"/> reads.</summary>
internal abstract class ScalarConverter<T> : JsonConverter<T>
{
    public sealed override T Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options)
    {
        try
        {
            return Read(JsonElement.ParseValue(ref reader));
        }
        catch (Exception error) when (JsonValues.IsBadValue(error))
        {
            throw new BadValueException(JsonValues.CauseOf(error), error);
        }
    }

    public sealed override void Write(Utf8JsonWriter writer, T value, JsonSerializerOptions options) =>
        Write(writer, value);

    protected abstract T Read(JsonElement value);

    protected abstract void Write(Utf8JsonWriter json, T value);
}

/// <summary>Carries our own words through the serializer, which adds the line only to its own exceptions.</summary>
internal sealed class BadValueException(string cause, Exception? inner = null) : JsonException(cause, inner);

internal sealed class TextConverter : ScalarConverter<string>
{
    protected override string Read(JsonElement value) => value.Text();

    protected override void Write(Utf8JsonWriter json, string value) => json.WriteStringValue(value);
}

internal sealed class FlagConverter : ScalarConverter<bool>
{
    protected override bool Read(JsonElement value) => value.Flag();

    protected override void Write(Utf8JsonWriter json, bool value) => json.WriteBooleanValue(value);
}

internal sealed class WholeConverter<T> : ScalarConverter<T>
    where T : IBinaryInteger<T>, IMinMaxValue<T>
{
    protected override T Read(JsonElement value) => value.Whole<T>();

    // A decimal holds any 64-bit number, signed or not.
    protected override void Write(Utf8JsonWriter json, T value) => json.WriteNumberValue(decimal.CreateChecked(value));
}

/// <summary>Reads whatever is not a finite number of zero or more as unknown.</summary>
internal sealed class QuantityConverter : ScalarConverter<double?>
{
    protected override double? Read(JsonElement value) => JsonValues.Quantity(value.Text());

    protected override void Write(Utf8JsonWriter json, double? value) => json.WriteNumberValue(value ?? 0);
}

internal sealed class MacConverter : ScalarConverter<MacAddress>
{
    protected override MacAddress Read(JsonElement value) => value.Mac();

    protected override void Write(Utf8JsonWriter json, MacAddress value) => json.WriteStringValue(value.ToString());
}

internal sealed class IpAddressConverter : ScalarConverter<IPAddress>
{
    protected override IPAddress Read(JsonElement value) => value.Prefix().Address;

    protected override void Write(Utf8JsonWriter json, IPAddress value) => json.WriteStringValue(value.ToString());
}
