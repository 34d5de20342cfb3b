using System.Text;
using System.Text.Json;
using NorthboundTE.Core;

namespace NorthboundTE.Controllers.Json;

/// <summary>Reads the members of an object that the cursor has just entered.</summary>
internal delegate void ObjectReader(ref JsonCursor json);

/// <summary>A reply, from a file or from the wire, and the name by which errors refer to it.</summary>
internal sealed class JsonSource(string name, Stream utf8, CancellationToken cancellation = default) : IDisposable
{
    /// <summary>Opens a saved reply in UTF-8 or, as PowerShell saves it, UTF-16; with or without a byte-order mark.</summary>
    public static JsonSource Open(string path)
    {
        var file = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.Read, bufferSize: 0);
        Span<byte> start = stackalloc byte[4];
        var (encoding, mark) = start[..file.ReadAtLeast(start, start.Length, throwOnEndOfStream: false)] switch
        {
            [0xEF, 0xBB, 0xBF, ..] => (null, 3),
            [0xFF, 0xFE, 0, 0] => (Encoding.UTF32, 4),
            [0xFF, 0xFE, ..] => (Encoding.Unicode, 2),
            [0xFE, 0xFF, ..] => (Encoding.BigEndianUnicode, 2),
            [not 0, 0, ..] => (Encoding.Unicode, 0),
            [0, not 0, ..] => (Encoding.BigEndianUnicode, 0),
            _ => ((Encoding?)null, 0),
        };
        file.Position = mark;
        return new JsonSource(
            path,
            encoding is null ? file : Encoding.CreateTranscodingStream(file, encoding, Encoding.UTF8)
        );
    }

    /// <summary>Reads the whole reply, which must be one object.</summary>
    /// <exception cref="InputException">It is not, or <paramref name="read"/> threw a <see cref="FormatException"/>.</exception>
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
            var found = json.Ahead switch
            {
                [] => "nothing",
                [(byte)'<', ..] => "an HTML or XML page",
                _ => "other text",
            };
            throw new InputException($"{name}: expected JSON, but found {found}.", error);
        }
        catch (JsonException error)
        {
            throw new InputException($"{name}, line {error.LineNumber + 1}: not valid JSON: {Cause(error)}.", error);
        }
        catch (Exception error)
            when (error
                    is FormatException
                        or OverflowException
                        or InvalidOperationException
                        and not ObjectDisposedException
            )
        {
            var cause =
                error.InnerException is DecoderFallbackException
                    ? "the text is neither UTF-8 nor UTF-16"
                    : error.Message.TrimEnd('.');
            throw new InputException($"{name}, line {json.Line}: {cause}.", error);
        }
    }

    /// <summary>Reads a reply of the form <c>{"list": [{...}, ...]}</c>, item by item.</summary>
    public void ReadList(string list, ObjectReader readItem) =>
        Read(
            (ref json) =>
            {
                var found = false;
                while (json.NextMember())
                {
                    if (!Ascii.Equals(json.Bytes, list))
                    {
                        json.SkipValue();
                        continue;
                    }

                    found = true;
                    json.EnterList();
                    while (json.NextItem())
                    {
                        readItem(ref json);
                    }
                }

                if (!found)
                {
                    throw new FormatException($"expected a list named \"{list}\"");
                }
            }
        );

    public List<T> ReadList<T>(string list, Func<JsonElement, T> convert)
    {
        var items = new List<T>();
        ReadList(list, (ref json) => items.Add(convert(json.TakeElement())));
        return items;
    }

    /// <summary>Reads a small reply whole.</summary>
    public T ReadWhole<T>(Func<JsonElement, T> convert)
    {
        T result = default!;
        Read((ref json) => result = convert(json.TakeElement()));
        return result;
    }

    public void Dispose() => utf8.Dispose();

    private static string Cause(JsonException error) =>
        error.Message.Split([" LineNumber:", " Change the reader"], StringSplitOptions.None)[0].TrimEnd('.');
}
