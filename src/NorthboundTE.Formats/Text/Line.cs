using NorthboundTE.Core;

namespace NorthboundTE.Formats.Text;

/// <summary>A line of a file that is not blank or a comment. <paramref name="Offset"/> is where it starts in the file's text.</summary>
internal readonly record struct Line(TextFile File, int Number, int Offset, string Text)
{
    public string[] Words => Text.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries);

    /// <summary>The lines that say something, whichever system's line ends they have.</summary>
    public static IEnumerable<Line> In(TextFile file)
    {
        for (var (offset, number) = (0, 1); offset < file.Text.Length; number++)
        {
            var length = file.Text.AsSpan(offset).IndexOfAny('\r', '\n') is >= 0 and var end
                ? end
                : file.Text.Length - offset;
            if (file.Text.AsSpan(offset, length).TrimStart() is [not '#', ..])
            {
                yield return new Line(file, number, offset, file.Text.Substring(offset, length));
            }

            offset += length + (file.Text.AsSpan(offset + length).StartsWith("\r\n") ? 2 : 1);
        }
    }

    public InputException Error(string cause) => File.Error(Number, cause);

    /// <summary>Does something with this line's content, and adds file and line to its complaint.</summary>
    public void Blame(Action read)
    {
        try
        {
            read();
        }
        catch (InputException error)
        {
            throw Error(error.Message);
        }
    }
}
