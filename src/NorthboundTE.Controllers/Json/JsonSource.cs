using System.Text;
using System.Text.Json;
using NorthboundTE.Core;

namespace NorthboundTE.Controllers.Json;

/// <summary>Reads the members of an object that the cursor has just entered.</summary>
internal delegate void ObjectReader(ref JsonCursor json);

/// <summary>A reply, from a file or from the wire, and the name by which errors refer to it.</summary>
internal sealed class JsonSource(string name, Stream utf8, CancellationToken cancellation = default) : IDisposable
{
    /// <summary>The most that a reply that is held whole may take: room for a million hosts or ports.</summary>
    private const int MaxRecordBytes = 512 << 20;

    /// <summary>Opens a saved reply in UTF-8 or, as PowerShell saves it, UTF-16, with or without a mark.</summary>
    public static JsonSource Open(string path)
    {
        var file = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.Read, bufferSize: 0);
        Span<byte> start = stackalloc byte[4];
        var length = file.ReadAtLeast(start, start.Length, throwOnEndOfStream: false);
        var (encoding, markLength) = DetectEncoding(start[..length]);
        file.Position = markLength;
        if (encoding == Encoding.UTF8)
        {
            return new JsonSource(path, file);
        }

        return new JsonSource(path, Encoding.CreateTranscodingStream(file, encoding, Encoding.UTF8));
    }

    /// <exception cref="InputException">A reply of this length is too large to be held whole.</exception>
    public static void CheckRecordLength(string name, long bytes)
    {
        if (bytes > MaxRecordBytes)
        {
            throw new InputException($"{name} is larger than the limit of {MaxRecordBytes >> 20} MB.");
        }
    }

    /// <summary>Reads the reply whole, as a wire record.</summary>
    /// <exception cref="InputException">It is not JSON, or does not fit the record.</exception>
    public T ReadRecord<T>(WireFormat format)
    {
        CheckRecordLength(name, utf8.CanSeek ? utf8.Length : 0);
        using var copy = new MemoryStream();
        utf8.CopyTo(copy);

        // First, so that bad syntax is told in the same words as it is for a reply that is streamed.
        copy.Position = 0;
        new JsonSource(name, copy, cancellation).CheckSyntax();
        try
        {
            return format.Read<T>(copy.GetBuffer().AsSpan(0, (int)copy.Length));
        }
        catch (RecordException error)
        {
            throw ErrorAt(error.Line, error.Message, error);
        }
    }

    /// <summary>Streams the reply, which must be one object.</summary>
    /// <exception cref="InputException">
    /// It is not, or <paramref name="read"/> threw a <see cref="FormatException"/>.
    /// </exception>
    public void Read(ObjectReader read)
    {
        var json = new JsonCursor(utf8, cancellation);
        try
        {
            json.EnterObject();
            read(ref json);
            json.Next();
        }
        catch (JsonException error) when (json.Token == JsonTokenType.None)
        {
            throw new InputException($"{name}: expected JSON, but found {DescribeOtherText(json.Ahead)}.", error);
        }
        catch (JsonException error)
        {
            throw ErrorAt(error.LineNumber + 1, $"not valid JSON: {CauseOf(error)}", error);
        }
        catch (RecordException error)
        {
            throw ErrorAt(error.Line, error.Message, error);
        }
        catch (Exception error) when (JsonValues.IsBadValue(error))
        {
            throw ErrorAt(json.Line, JsonValues.CauseOf(error), error);
        }
    }

    /// <exception cref="InputException">The reply is not one JSON object.</exception>
    public void CheckSyntax() => Read(SkipMembers);

    public void Dispose() => utf8.Dispose();

    private static (Encoding Encoding, int MarkLength) DetectEncoding(ReadOnlySpan<byte> start) =>
        start switch
        {
            [0xEF, 0xBB, 0xBF, ..] => (Encoding.UTF8, 3),
            [0xFF, 0xFE, 0, 0] => (Encoding.UTF32, 4),
            [0xFF, 0xFE, ..] => (Encoding.Unicode, 2),
            [0xFE, 0xFF, ..] => (Encoding.BigEndianUnicode, 2),
            [not 0, 0, ..] => (Encoding.Unicode, 0),
            [0, not 0, ..] => (Encoding.BigEndianUnicode, 0),
            _ => (Encoding.UTF8, 0),
        };

    private static void SkipMembers(ref JsonCursor json)
    {
        while (json.NextMember())
        {
            json.SkipValue();
        }
    }

    private static string DescribeOtherText(ReadOnlySpan<byte> text) =>
        text switch
        {
            [] => "nothing",
            [(byte)'<', ..] => "an HTML or XML page",
            _ => "other text",
        };

    /// <summary>The parser's message, less its position and its advice to programmers.</summary>
    private static string CauseOf(JsonException error)
    {
        var parts = error.Message.Split([" LineNumber:", " Change the reader"], StringSplitOptions.None);
        return parts[0].TrimEnd('.');
    }

    private InputException ErrorAt(long? line, string cause, Exception error) =>
        new($"{name}, line {line}: {cause}.", error);
}
