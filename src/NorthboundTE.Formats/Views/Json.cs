using System.Text.Encodings.Web;
using System.Text.Json;

namespace NorthboundTE.Formats.Views;

/// <summary>The conventions that all our JSON output shares.</summary>
public static class Json
{
    /// <summary>Rises only when a field is removed or changes its meaning.</summary>
    public const int FormatVersion = 1;

    /// <summary>The bytes gathered before a write: few system calls, and little memory.</summary>
    private const int BufferSize = 1 << 16;

    /// <summary>Finer than any measurement, and coarse enough to hide floating-point noise.</summary>
    private const int FigureDecimals = 6;

    // Control characters are still escaped; the arrows in descriptions are not.
    private static readonly JsonWriterOptions Options = new()
    {
        Indented = true,
        NewLine = "\n",
        Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
    };

    /// <summary>Writes one object that opens with its format version, and ends the line.</summary>
    public static void WriteDocument(Stream stream, Action<Utf8JsonWriter> writeProperties)
    {
        using (var json = new Utf8JsonWriter(stream, Options))
        {
            json.WriteStartObject();
            json.WriteNumber("formatVersion", FormatVersion);
            writeProperties(json);
            json.WriteEndObject();
        }

        stream.Write("\n"u8);
        stream.Flush();
    }

    /// <summary>Passes the objects on as they are written, so that no list is ever held whole.</summary>
    public static void WriteObjects<T>(
        this Utf8JsonWriter json,
        string name,
        IEnumerable<T> items,
        Action<T> writeProperties
    )
    {
        json.WriteStartArray(name);
        foreach (var item in items)
        {
            json.WriteStartObject();
            writeProperties(item);
            json.WriteEndObject();
            if (json.BytesPending > BufferSize)
            {
                json.Flush();
            }
        }

        json.WriteEndArray();
    }

    public static void WriteStrings(this Utf8JsonWriter json, string name, IEnumerable<string> items)
    {
        json.WriteStartArray(name);
        foreach (var item in items)
        {
            json.WriteStringValue(item);
        }

        json.WriteEndArray();
    }

    /// <summary>Null stands for an unknown value, and for the infinities that JSON lacks.</summary>
    public static void WriteFigure(this Utf8JsonWriter json, string name, double? value)
    {
        if (value is { } number && double.IsFinite(number))
        {
            json.WriteNumber(name, Math.Round(number, FigureDecimals));
        }
        else
        {
            json.WriteNull(name);
        }
    }
}
