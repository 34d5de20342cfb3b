using System.Text;
using System.Text.Unicode;
using NorthboundTE.Core;

namespace NorthboundTE.Formats.Text;

/// <summary>A file that a person gave us, decoded. This is the one place where bytes become text.</summary>
public sealed record TextFile(string Path, string Text)
{
    /// <summary>The limit for settings and topologies: some hundred times the largest published network.</summary>
    public const int DocumentLimit = 32 << 20;

    /// <summary>The limit for demands: about ten million flows.</summary>
    public const int TableLimit = 512 << 20;

    private const double BytesPerMebibyte = 1 << 20;
    private const int Windows1252 = 1252;
    private const int TarSignatureOffset = 257;
    private const char ByteOrderMark = '\uFEFF';

    // UTF-32's byte order mark begins with UTF-16's, so it is tried first.
    private static readonly Encoding[] MarkedEncodings =
    [
        Encoding.UTF8,
        Encoding.UTF32,
        new UTF32Encoding(bigEndian: true, byteOrderMark: true),
        Encoding.Unicode,
        Encoding.BigEndianUnicode,
    ];

    /// <summary>The assumptions that were made in decoding the file.</summary>
    public IReadOnlyList<string> Notes { get; init; } = [];

    /// <summary>
    /// Reads UTF-8, UTF-16 or UTF-32 and, failing those, Windows-1252. The path may be a pipe, and
    /// the file may be packed with gzip.
    /// </summary>
    /// <exception cref="InputException">
    /// The file is missing, unreadable, not text, or larger than <paramref name="limit"/> bytes.
    /// </exception>
    public static TextFile Read(string path, int limit = DocumentLimit)
    {
        var bytes = Files.Read(path, stream => ReadUpTo(limit, stream, path));
        if (bytes.AsSpan().StartsWith(Gzip.Magic))
        {
            bytes = Unpack(bytes, limit, path);
        }

        var file = Decode(path, bytes);
        if (!file.Text.Contains('\0', StringComparison.Ordinal))
        {
            return file;
        }

        var isTar = bytes.Count > TarSignatureOffset && bytes.AsSpan(TarSignatureOffset).StartsWith("ustar"u8);
        var isArchive = isTar || bytes.AsSpan().StartsWith("PK"u8);
        throw file.Error(
            isArchive ? "this is a workbook or an archive; save it as CSV or unpack it" : "this is not a text file"
        );
    }

    internal InputException Error(string cause) => new($"{Path}: {cause}");

    internal InputException Error(long line, string cause) => new($"{Origin(line)}: {cause}");

    /// <summary>File and line, as messages give them.</summary>
    internal string Origin(long line) => $"{Path}, line {line}";

    private static ArraySegment<byte> ReadUpTo(int limit, Stream stream, string path)
    {
        var knownLength = stream.CanSeek ? stream.Length : 0;
        if (knownLength > limit)
        {
            throw TooLarge(path, limit);
        }

        using var bytes = new MemoryStream((int)knownLength);
        var block = new byte[Files.BufferSize];
        while (bytes.Length <= limit)
        {
            var count = stream.Read(block);
            if (count == 0)
            {
                return new ArraySegment<byte>(bytes.GetBuffer(), 0, (int)bytes.Length);
            }

            bytes.Write(block, 0, count);
        }

        throw TooLarge(path, limit);
    }

    private static byte[] Unpack(ArraySegment<byte> packed, int limit, string path)
    {
        try
        {
            return Gzip.Unpack(packed, limit) ?? throw TooLarge(path, limit);
        }
        catch (InvalidDataException error)
        {
            throw new InputException($"{path}: the gzip file is damaged or cut short", error);
        }
    }

    private static InputException TooLarge(string path, int limit) =>
        new($"{path}: the file is larger than the limit of {limit / BytesPerMebibyte:0.##} MiB");

    private static TextFile Decode(string path, ReadOnlySpan<byte> bytes)
    {
        foreach (var encoding in MarkedEncodings)
        {
            if (bytes.StartsWith(encoding.Preamble))
            {
                var text = encoding.GetString(bytes[encoding.Preamble.Length..]);
                return new TextFile(path, text.TrimStart(ByteOrderMark));
            }
        }

        if (UnmarkedEncodingOf(bytes) is { } unmarked)
        {
            return new TextFile(path, unmarked.GetString(bytes));
        }

        var legacy = CodePagesEncodingProvider.Instance.GetEncoding(Windows1252)!;
        return new TextFile(path, legacy.GetString(bytes))
        {
            Notes = [$"{path} is not UTF-8 and was read as Windows-1252; save it as UTF-8 if names look wrong"],
        };
    }

    /// <summary>UTF-16 shows in the zero bytes of its first characters. Null if the bytes are not Unicode.</summary>
    private static Encoding? UnmarkedEncodingOf(ReadOnlySpan<byte> bytes) =>
        bytes switch
        {
            [not 0, 0, _, 0, ..] => Encoding.Unicode,
            [0, not 0, 0, ..] => Encoding.BigEndianUnicode,
            _ when Utf8.IsValid(bytes) => Encoding.UTF8,
            _ => null,
        };
}
