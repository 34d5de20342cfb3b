using nietras.SeparatedValues;

namespace NorthboundTE.Formats.Text;

/// <summary>How we read and write separated values.</summary>
internal static class Csv
{
    public static IReadOnlyList<char> Separators { get; } = [',', ';', '\t', '|'];

    /// <summary>Every row as data, with cells unquoted, and rows of any length: the callers word their own complaints.</summary>
    public static SepReader Read(string text, char separator)
    {
        // Large files are written by programs and have no quotes, which spares Sep a look at every cell.
        var quoted = text.Contains('"', StringComparison.Ordinal);
        return Sep.New(separator)
            .Reader(options =>
                options with
                {
                    HasHeader = false,
                    DisableColCountCheck = true,
                    Unescape = quoted,
                    Trim = quoted ? SepTrim.Outer : SepTrim.None,
                }
            )
            .FromText(text);
    }

    public static string[] Cells(Line line, char separator)
    {
        try
        {
            using var rows = Read(line.Text, separator);
            return rows.MoveNext() ? Array.ConvertAll(rows.Current[..].ToStringsArray(), cell => cell.Trim()) : [];
        }
        catch (NotSupportedException)
        {
            throw line.Error("the line is too long");
        }
    }

    public static SepWriter Write(TextWriter writer) =>
        Sep.New(',').Writer(options => options with { Escape = true, WriteHeader = false }).To(writer, leaveOpen: true);

    public static void Row(this SepWriter writer, params ReadOnlySpan<string> cells)
    {
        using var row = writer.NewRow();
        for (var column = 0; column < cells.Length; column++)
        {
            row[column].Set(cells[column]);
        }
    }

    /// <summary>Text that a spreadsheet will show, and not run as a formula.</summary>
    public static string Inert(string text) =>
        (text.AsSpan().TrimStart() is ['=' or '+' or '-' or '@', ..] ? "'" : "") + Names.Printable(text);
}
