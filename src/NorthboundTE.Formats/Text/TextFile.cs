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

    // UTF-32's mark begins with UTF-16's, so it is tried first.
    private static readonly Encoding[] Marked =
    [
        Encoding.UTF8,
        Encoding.UTF32,
        new UTF32Encoding(true, true),
        Encoding.Unicode,
        Encoding.BigEndianUnicode,
    ];

    /// <summary>What had to be assumed in decoding.</summary>
    public IReadOnlyList<string> Notes { get; init; } = [];

    /// <summary>Reads UTF-8, UTF-16 or UTF-32 and, failing those, Windows-1252. The path may be a pipe.</summary>
    /// <exception cref="InputException">The file is missing, unreadable, not text, or larger than <paramref name="limit"/> bytes.</exception>
    public static TextFile Read(string path, int limit = DocumentLimit)
    {
        var bytes = Files.Read(path, stream => ReadUpTo(limit, stream, path));
        var file = Decode(path, bytes);
        return file.Text.Contains('\0', StringComparison.Ordinal)
            ? throw file.Error(
                bytes.AsSpan().StartsWith("PK"u8)
                    ? "this is a workbook or an archive; save it as CSV or unpack it"
                    : "this is not a text file"
            )
            : file;
    }

    internal InputException Error(string cause) => new($"{Path}: {cause}");

    internal InputException Error(long line, string cause) => new($"{Place(line)}: {cause}");

    internal string Place(long line) => $"{Path}, line {line}";

    private static ArraySegment<byte> ReadUpTo(int limit, Stream stream, string path)
    {
        var length = stream.CanSeek ? stream.Length : 0;
        if (length <= limit)
        {
            using var bytes = new MemoryStream((int)length);
            var block = new byte[1 << 16];
            while (bytes.Length <= limit)
            {
                var count = stream.Read(block);
                if (count == 0)
                {
                    return new(bytes.GetBuffer(), 0, (int)bytes.Length);
                }

                bytes.Write(block, 0, count);
            }
        }

        throw new InputException($"{path}: the file is larger than the limit of {limit / 1048576.0:0.##} MiB");
    }

    private static TextFile Decode(string path, ReadOnlySpan<byte> bytes)
    {
        foreach (var encoding in Marked)
        {
            if (bytes.StartsWith(encoding.Preamble))
            {
                return new(path, encoding.GetString(bytes[encoding.Preamble.Length..]).TrimStart('\uFEFF'));
            }
        }

        return bytes switch
        {
            [not 0, 0, _, 0, ..] => new(path, Encoding.Unicode.GetString(bytes)),
            [0, not 0, 0, ..] => new(path, Encoding.BigEndianUnicode.GetString(bytes)),
            _ when Utf8.IsValid(bytes) => new(path, Encoding.UTF8.GetString(bytes)),
            _ => new(path, CodePagesEncodingProvider.Instance.GetEncoding(1252)!.GetString(bytes))
            {
                Notes = [$"{path} is not UTF-8 and was read as Windows-1252; save it as UTF-8 if names look wrong"],
            },
        };
    }
}
