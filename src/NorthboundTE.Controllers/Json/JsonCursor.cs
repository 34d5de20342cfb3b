using System.Text;
using System.Text.Json;

namespace NorthboundTE.Controllers.Json;

/// <summary>Steps through JSON as it arrives from a stream, so that a reply of any length needs only a small buffer.</summary>
internal ref struct JsonCursor
{
    public const int MaxDepth = 64;

    /// <summary>The most that one rule, host, link or other single item may take.</summary>
    public const int MaxItemBytes = 16 << 20;

    // Saved replies get edited by hand.
    private static readonly JsonReaderOptions Lenient = new()
    {
        MaxDepth = MaxDepth,
        AllowTrailingCommas = true,
        CommentHandling = JsonCommentHandling.Skip,
    };

    private readonly Stream _stream;
    private readonly CancellationToken _cancellation;
    private Utf8JsonReader _reader;
    private byte[] _buffer = new byte[64 << 10];
    private int _readerStart;
    private int _end;
    private int _linesDropped;

    public JsonCursor(Stream utf8, CancellationToken cancellation)
    {
        (_stream, _cancellation) = (utf8, cancellation);
        _reader = new Utf8JsonReader([], isFinalBlock: false, new JsonReaderState(Lenient));
    }

    public readonly JsonTokenType Token => _reader.TokenType;

    /// <summary>The bytes of the current name, string or number, escapes included. Valid until the next step.</summary>
    public readonly ReadOnlySpan<byte> Bytes => _reader.ValueSpan;

    public readonly int Line => 1 + _linesDropped + _buffer.AsSpan(0, Position).Count((byte)'\n');

    /// <summary>As much as has arrived of what follows the current token, less white space.</summary>
    public readonly ReadOnlySpan<byte> Ahead => _buffer.AsSpan(Position.._end).TrimStart(" \t\r\n"u8);

    private readonly int Position => _readerStart + (int)_reader.BytesConsumed;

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
    public bool NextItem() =>
        Next() && Token != JsonTokenType.EndArray && Expect(JsonTokenType.StartObject, "an object");

    public void EnterObject() => _ = Next() && Expect(JsonTokenType.StartObject, "an object");

    public void EnterList() => _ = Next() && Expect(JsonTokenType.StartArray, "a list");

    /// <summary>From a member's name, steps over its value.</summary>
    public void SkipValue()
    {
        Next();
        if (Token is JsonTokenType.StartObject or JsonTokenType.StartArray)
        {
            var depth = _reader.CurrentDepth;
            while (Next() && _reader.CurrentDepth > depth)
            {
                // Token by token, since the value may be far larger than the buffer.
            }
        }
    }

    /// <summary>From a member's name, reads its value as a whole number, whether or not it is in quotes.</summary>
    public ulong ReadWhole() =>
        TryReadWhole(out var number) ? number : throw new FormatException($"expected a whole number, not {Describe()}");

    public bool TryReadWhole(out ulong number)
    {
        _ =
            Next()
            && (Token is JsonTokenType.String or JsonTokenType.Null || Expect(JsonTokenType.Number, "a whole number"));
        return ulong.TryParse(Bytes, out number);
    }

    /// <summary>From a member's name, reads its string or number as text; from <paramref name="seen"/> if it has come before.</summary>
    public string ReadText(Interner<string>? seen = null)
    {
        _ = Next() && (Token == JsonTokenType.Number || Expect(JsonTokenType.String, "text"));
        if (seen?.Find(Bytes) is { } known)
        {
            return known;
        }

        var text = _reader.ValueIsEscaped ? _reader.GetString()! : Encoding.UTF8.GetString(Bytes);
        return seen?.Add(Bytes, text) ?? text;
    }

    /// <summary>Takes the object or list that has just begun.</summary>
    public JsonElement TakeElement() => Parse(TakeBytes());

    /// <summary>Takes the value that has just begun, converting it only if the same bytes have not come before.</summary>
    public T Take<T>(Interner<T> seen, Func<JsonElement, T> convert)
        where T : class
    {
        if (Token is not (JsonTokenType.StartObject or JsonTokenType.StartArray))
        {
            return seen.Find(Bytes)
                ?? seen.Add(
                    Bytes,
                    convert(Parse(_buffer.AsSpan((_readerStart + (int)_reader.TokenStartIndex)..Position)))
                );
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
        for (EnterList(); NextItem(); )
        {
            var (start, runEnd) = (Position - 1, 0);
            while (Recognise(start, seen, out var end) is { } known)
            {
                into.Add(known);
                (start, runEnd) = (end + 1, end);
                if (!_buffer.AsSpan(end.._end).StartsWith(",{"u8))
                {
                    break;
                }
            }

            if (runEnd > 0)
            {
                ResumeAfter(runEnd);
            }
            else
            {
                into.Add(Take(seen, convert));
            }
        }
    }

    /// <summary>
    /// Bytes that were a whole object before are one now, so a right guess at its length saves parsing it at all.
    /// One that spans lines is left to the reader, which counts them.
    /// </summary>
    private readonly T? Recognise<T>(int start, Interner<T> seen, out int end)
        where T : class
    {
        var ahead = _buffer.AsSpan(start.._end);
        var brace = ahead[1..].IndexOfAny("{}"u8) + 1;
        var guess = ahead[..Math.Min(ahead.Length, ahead[brace] == '}' ? brace + 1 : seen.LastLength)];
        end = start + guess.Length;
        return guess.Contains((byte)'\n') ? null : seen.Find(guess);
    }

    /// <summary>The reader has seen an opening brace. The next that it sees is the closing one just before <paramref name="end"/>.</summary>
    private void ResumeAfter(int end)
    {
        _readerStart = end - 1;
        _reader = new Utf8JsonReader(_buffer.AsSpan(_readerStart.._end), _reader.IsFinalBlock, _reader.CurrentState);
        _reader.Read();
    }

    private static JsonElement Parse(ReadOnlySpan<byte> value)
    {
        var reader = new Utf8JsonReader(value, Lenient);
        return JsonElement.ParseValue(ref reader);
    }

    private ReadOnlySpan<byte> TakeBytes()
    {
        var start = Position - 1;
        while (!_reader.TrySkip())
        {
            Refill(keepFrom: start);
            start = 0;
        }

        return _buffer.AsSpan(start..Position);
    }

    private readonly bool Expect(JsonTokenType token, string description) =>
        Token == token ? true : throw new FormatException($"expected {description}, not {Describe()}");

    private readonly string Describe() =>
        Token switch
        {
            JsonTokenType.StartObject => "an object",
            JsonTokenType.StartArray => "a list",
            _ => Excerpt.Of(Encoding.UTF8.GetString(Bytes)),
        };

    private void Refill(int keepFrom)
    {
        var (kept, state) = (_end - keepFrom, _reader.CurrentState);
        if (kept >= MaxItemBytes)
        {
            throw new FormatException($"one item is larger than the limit of {MaxItemBytes >> 20} MB");
        }

        _linesDropped += _buffer.AsSpan(0, keepFrom).Count((byte)'\n');
        _readerStart = Position - keepFrom;
        var target = kept > _buffer.Length / 2 ? new byte[2 * _buffer.Length] : _buffer;
        _buffer.AsSpan(keepFrom, kept).CopyTo(target);
        _buffer = target;

        // A ref struct cannot await, and only the asynchronous read of a socket can be cancelled.
        var room = _buffer.Length - kept;
        var read = _stream.CanSeek
            ? _stream.ReadAtLeast(_buffer.AsSpan(kept), room, throwOnEndOfStream: false)
            : _stream
                .ReadAtLeastAsync(_buffer.AsMemory(kept), room, throwOnEndOfStream: false, _cancellation)
                .AsTask()
                .GetAwaiter()
                .GetResult();
        _end = kept + read;
        _reader = new Utf8JsonReader(_buffer.AsSpan(_readerStart.._end), isFinalBlock: read < room, state);
    }
}
