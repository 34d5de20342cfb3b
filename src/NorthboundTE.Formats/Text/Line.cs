using NorthboundTE.Core;

namespace NorthboundTE.Formats.Text;

/// <summary>A line of a file that is not blank.</summary>
/// <param name="Offset">Where the line starts in the file's text.</param>
internal readonly record struct Line(TextFile File, int Number, int Offset, string Text)
{
    public string[] Words => Text.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries);

    /// <summary>The file's lines but its comments, whichever system's line ends they have.</summary>
    public static IEnumerable<Line> In(TextFile file) => In(file, comments: false);

    public static IEnumerable<Line> CommentsIn(TextFile file) =>
        file.Text.Contains('#', StringComparison.Ordinal) ? In(file, comments: true) : [];

    /// <summary>The first heading of a section, and all the lines below it.</summary>
    /// <exception cref="InputException">The file has no such heading.</exception>
    public static (Line Heading, IEnumerable<Line> Below) FindSection(
        TextFile file,
        string section,
        Func<string, Line, bool> isHeadingOf
    )
    {
        foreach (var (index, line) in In(file).Index())
        {
            if (isHeadingOf(section, line))
            {
                return (line, In(file).Skip(index + 1));
            }
        }

        throw file.Error($"the section {section} is missing");
    }

    public InputException Error(string cause) => File.Error(Number, cause);

    /// <summary>Runs <paramref name="read"/>, and adds file and line to its <see cref="InputException"/>.</summary>
    public void LocateErrors(Action read)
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

    /// <inheritdoc cref="LocateErrors(Action)"/>
    public T LocateErrors<T>(Func<T> read)
    {
        try
        {
            return read();
        }
        catch (InputException error)
        {
            throw Error(error.Message);
        }
    }

    private static IEnumerable<Line> In(TextFile file, bool comments)
    {
        var text = file.Text;
        var offset = 0;
        for (var number = 1; offset < text.Length; number++)
        {
            var length = LengthOfFirstLine(text.AsSpan(offset));
            var isWanted = text.AsSpan(offset, length).TrimStart() is [var first, ..] && (first == '#') == comments;
            if (isWanted)
            {
                yield return new Line(file, number, offset, text.Substring(offset, length));
            }

            offset += length;
            offset += text.AsSpan(offset).StartsWith("\r\n") ? 2 : 1;
        }
    }

    private static int LengthOfFirstLine(ReadOnlySpan<char> text)
    {
        var end = text.IndexOfAny('\r', '\n');
        return end < 0 ? text.Length : end;
    }
}
