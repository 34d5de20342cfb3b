using System.Text;
using System.Text.Json;

namespace NorthboundTE.Controllers.Json;

/// <summary>
/// Steps through JSON as it arrives from a stream, so that a list of rules of any length needs only a small buffer.
/// </summary>
internal ref struct JsonCursor
{
    /// <summary>The most that one rule, port or other single item may take. Real ones take a few kilobytes.</summary>
    private const int MaxItemBytes = 16 << 20;

    /// <summary>Holds a hundred rules or so, and stays off the large object heap.</summary>
    private const int FirstBufferBytes = 64 << 10;

    private readonly Stream _stream;
    private readonly CancellationToken _cancellation;
    private Utf8JsonReader _reader;
    private byte[] _buffer = new byte[FirstBufferBytes];
    private int _readerStart;
    private int _end;
    private int _linesDropped;

    public JsonCursor(Stream utf8, CancellationToken cancellation)
    {
        _stream = utf8;
        _cancellation = cancellation;
        _reader = new Utf8JsonReader([], isFinalBlock: false, new JsonReaderState(Syntax));
    }

    /// <summary>Allows comments and trailing commas, since saved replies get edited by hand.</summary>
    public static JsonReaderOptions Syntax { get; } =
        new() { AllowTrailingCommas = true, CommentHandling = JsonCommentHandling.Skip };

    public readonly JsonTokenType Token => _reader.TokenType;

    /// <summary>The bytes of the current name, string or number, escapes included. Valid until the next step.</summary>
    public readonly ReadOnlySpan<byte> Bytes => _reader.ValueSpan;

    public readonly int Line => 1 + _linesDropped + _buffer.AsSpan(0, Position).Count((byte)'\n');

    /// <summary>As much as has arrived of what follows the current token, less white space.</summary>
    public readonly ReadOnlySpan<byte> Ahead => _buffer.AsSpan(Position.._end).TrimStart(" \t\r\n"u8);

    private readonly int Position => _readerStart + (int)_reader.BytesConsumed;

    private readonly bool IsAtContainer => Token is JsonTokenType.StartObject or JsonTokenType.StartArray;

    /// <summary>Steps to the next token; false at the end of the text.</summary>
    public bool Next()
    {
        while (!_reader.Read())
        {
            if (_reader.IsFinalBlock)
            {
                return false;
            }

            Refill(keepFrom: Position);
        }

        return true;
    }

    /// <summary>Steps to the next member's name; false at the end of the object.</summary>
    public bool NextMember() => Next() && Token == JsonTokenType.PropertyName;

    /// <summary>Steps into the next object of a list; false at the end of the list.</summary>
    public bool NextItem()
    {
        if (!Next() || Token == JsonTokenType.EndArray)
        {
            return false;
        }

        Expect(JsonTokenType.StartObject, "an object");
        return true;
    }

    public void EnterObject()
    {
        Next();
        Expect(JsonTokenType.StartObject, "an object");
    }

    public void EnterList()
    {
        Next();
        Expect(JsonTokenType.StartArray, "a list");
    }

    /// <summary>From a member's name, steps over its value.</summary>
    public void SkipValue()
    {
        Next();
        if (!IsAtContainer)
        {
            return;
        }

        var depth = _reader.CurrentDepth;
        while (Next() && _reader.CurrentDepth > depth)
        {
            // Token by token, since the value may be far larger than the buffer.
        }
    }

    /// <summary>From a member's name, reads its value as a whole number, whether or not it is in quotes.</summary>
    public ulong ReadWhole() => ReadWholeOrNull() ?? throw Unexpected("a whole number");

    /// <summary>As <see cref="ReadWhole"/>, but null for any other number, any other text and null.</summary>
    public ulong? ReadWholeOrNull()
    {
        Next();
        if (Token is not (JsonTokenType.String or JsonTokenType.Null))
        {
            Expect(JsonTokenType.Number, "a whole number");
        }

        return ulong.TryParse(Bytes, out var number) ? number : null;
    }

    /// <summary>From a member's name, reads its string or number as text.</summary>
    /// <param name="seen">Gives the same string for text that has come before.</param>
    public string ReadText(Interner<string>? seen = null)
    {
        Next();
        if (Token != JsonTokenType.Number)
        {
            Expect(JsonTokenType.String, "text");
        }

        if (seen?.Find(Bytes) is { } known)
        {
            return known;
        }

        var text = _reader.ValueIsEscaped ? _reader.GetString()! : Encoding.UTF8.GetString(Bytes);
        return seen?.Add(Bytes, text) ?? text;
    }

    /// <summary>Takes the object that has just begun as a wire record.</summary>
    public T TakeRecord<T>(WireFormat format)
    {
        var bytes = TakeBytes();
        try
        {
            return format.Read<T>(bytes);
        }
        catch (RecordException error)
        {
            var firstLine = Line - bytes.Count((byte)'\n');
            throw new RecordException(error.Message, firstLine + error.Line - 1, error);
        }
    }

    /// <summary>Takes the value that has just begun, and converts it unless the same bytes have come before.</summary>
    public T Take<T>(Interner<T> seen, Func<JsonElement, T> convert)
        where T : class
    {
        if (!IsAtContainer)
        {
            var tokenStart = _readerStart + (int)_reader.TokenStartIndex;
            var token = _buffer.AsSpan(tokenStart..Position);
            return seen.Find(Bytes) ?? seen.Add(Bytes, convert(Parse(token)));
        }

        if (Recognise(Position - 1, seen, out var end) is { } known)
        {
            ResumeAfter(end);
            return known;
        }

        var bytes = TakeBytes();
        seen.LastLength = bytes.Length;
        return seen.Find(bytes) ?? seen.Add(bytes, convert(Parse(bytes)));
    }

    /// <summary>From a member's name, takes each object of its list as <see cref="Take"/> does.</summary>
    public void TakeEach<T>(Interner<T> seen, Func<JsonElement, T> convert, List<T> into)
        where T : class
    {
        EnterList();
        while (NextItem())
        {
            if (!TryTakeKnownItems(seen, into))
            {
                into.Add(Take(seen, convert));
            }
        }
    }

    private static JsonElement Parse(ReadOnlySpan<byte> value)
    {
        var reader = new Utf8JsonReader(value, Syntax);
        return JsonElement.ParseValue(ref reader);
    }

    /// <summary>Takes the object that has just begun and those after it, for as long as they are known.</summary>
    private bool TryTakeKnownItems<T>(Interner<T> seen, List<T> into)
        where T : class
    {
        var start = Position - 1;
        var lastEnd = 0;
        while (Recognise(start, seen, out var end) is { } known)
        {
            into.Add(known);
            lastEnd = end;
            if (!_buffer.AsSpan(end.._end).StartsWith(",{"u8))
            {
                break;
            }

            start = end + 1;
        }

        if (lastEnd == 0)
        {
            return false;
        }

        ResumeAfter(lastEnd);
        return true;
    }

    /// <summary>
    /// Bytes that were a whole object before are one now, so a right guess at its length saves parsing it at all.
    /// An object that spans lines is left to the reader, which counts them.
    /// </summary>
    private readonly T? Recognise<T>(int start, Interner<T> seen, out int end)
        where T : class
    {
        var ahead = _buffer.AsSpan(start.._end);
        var nextBrace = ahead[1..].IndexOfAny("{}"u8) + 1;
        var likelyLength = ahead[nextBrace] == '}' ? nextBrace + 1 : seen.LastLength;
        var guess = ahead[..Math.Min(ahead.Length, likelyLength)];
        end = start + guess.Length;
        return guess.Contains((byte)'\n') ? null : seen.Find(guess);
    }

    /// <summary>
    /// The reader has seen an opening brace. The next that it sees is the closing one before <paramref name="end"/>.
    /// </summary>
    private void ResumeAfter(int end)
    {
        _readerStart = end - 1;
        _reader = new Utf8JsonReader(_buffer.AsSpan(_readerStart.._end), _reader.IsFinalBlock, _reader.CurrentState);
        _reader.Read();
    }

    private Span<byte> TakeBytes()
    {
        var start = Position - 1;
        while (!_reader.TrySkip())
        {
            Refill(keepFrom: start);
            start = 0;
        }

        return _buffer.AsSpan(start..Position);
    }

    private readonly void Expect(JsonTokenType token, string description)
    {
        if (Token != token)
        {
            throw Unexpected(description);
        }
    }

    private readonly FormatException Unexpected(string expected)
    {
        var found = Token switch
        {
            JsonTokenType.StartObject => "an object",
            JsonTokenType.StartArray => "a list",
            _ => Excerpt.Of(Encoding.UTF8.GetString(Bytes)),
        };
        return new FormatException($"expected {expected}, not {found}");
    }

    private void Refill(int keepFrom)
    {
        var kept = _end - keepFrom;
        if (kept >= MaxItemBytes)
        {
            throw new FormatException($"one item is larger than the limit of {MaxItemBytes >> 20} MB");
        }

        _linesDropped += _buffer.AsSpan(0, keepFrom).Count((byte)'\n');
        _readerStart = Position - keepFrom;
        var target = kept > _buffer.Length / 2 ? new byte[2 * _buffer.Length] : _buffer;
        _buffer.AsSpan(keepFrom, kept).CopyTo(target);
        _buffer = target;

        _end = kept + Fill(_buffer.AsMemory(kept));
        var isFinalBlock = _end < _buffer.Length;
        _reader = new Utf8JsonReader(_buffer.AsSpan(_readerStart.._end), isFinalBlock, _reader.CurrentState);
    }

    /// <summary>Returns the number of bytes read, which falls short only at the end of the stream.</summary>
    private readonly int Fill(Memory<byte> room)
    {
        if (_stream.CanSeek)
        {
            return _stream.ReadAtLeast(room.Span, room.Length, throwOnEndOfStream: false);
        }

        // A ref struct cannot await, and only the asynchronous read of a socket can be cancelled.
        var reading = _stream.ReadAtLeastAsync(room, room.Length, throwOnEndOfStream: false, _cancellation);
        return reading.AsTask().GetAwaiter().GetResult();
    }
}
