using System.Globalization;
using nietras.SeparatedValues;

namespace NorthboundTE.Formats.Text;

/// <summary>How we read and write separated values.</summary>
internal static class Csv
{
    public static IReadOnlyList<char> Separators { get; } = [',', ';', '\t', '|'];

    /// <summary>Reads every row as data, with cells unquoted. Rows may have any length: callers check that.</summary>
    public static SepReader Read(string text, char separator)
    {
        // Large files are written by programs and have no quotes, which spares Sep a look at every cell.
        var hasQuotes = text.Contains('"', StringComparison.Ordinal);
        var options = new SepReaderOptions(Sep.New(separator))
        {
            HasHeader = false,
            DisableColCountCheck = true,
            Unescape = hasQuotes,
            Trim = hasQuotes ? SepTrim.Outer : SepTrim.None,
        };
        return options.FromText(text);
    }

    public static string[] Cells(Line line, char separator)
    {
        try
        {
            using var rows = Read(line.Text, separator);
            if (!rows.MoveNext())
            {
                return [];
            }

            var cells = rows.Current[..].ToStringsArray();
            return Array.ConvertAll(cells, cell => cell.Trim());
        }
        catch (NotSupportedException)
        {
            throw line.Error("the line is too long");
        }
    }

    public static SepWriter Write(TextWriter writer)
    {
        var options = new SepWriterOptions(Sep.New(',')) { Escape = true, WriteHeader = false };
        return options.To(writer, leaveOpen: true);
    }

    public static void WriteRow(this SepWriter writer, params ReadOnlySpan<string> cells)
    {
        using var row = writer.NewRow();
        for (var column = 0; column < cells.Length; column++)
        {
            row[column].Set(cells[column]);
        }
    }

    /// <summary>A figure as a cell, which is empty if the figure is not known.</summary>
    public static string Figure(double? value) => value?.ToString("0.######", CultureInfo.InvariantCulture) ?? "";

    /// <summary>The text in a form that a spreadsheet will show, and not run as a formula.</summary>
    public static string EscapeFormula(string text)
    {
        var printable = Names.Printable(text);
        var looksLikeFormula = text.AsSpan().TrimStart() is ['=' or '+' or '-' or '@', ..];
        return looksLikeFormula ? $"'{printable}" : printable;
    }
}
