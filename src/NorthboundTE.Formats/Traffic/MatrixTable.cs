using NorthboundTE.Formats.Text;

namespace NorthboundTE.Formats.Traffic;

internal readonly record struct MatrixRow(Line Line, string[] Cells);

/// <summary>The cells of a traffic matrix's file from the labels down, without the title above them.</summary>
internal sealed record MatrixTable(List<MatrixRow> Rows, char Separator)
{
    private const char Spaces = ' ';
    private const int DotsInIPv4Address = 3;

    /// <summary>The number of cells in a row. A title or labels may have any shape, so the last row decides.</summary>
    public int Width => Rows[^1].Cells.Length;

    /// <summary>The rows as the file has them, with the title and any empty last cells.</summary>
    public required List<MatrixRow> AllRows { get; init; }

    /// <summary>The remarks below the table.</summary>
    public required List<Line> Footer { get; init; }

    /// <summary>Labels start with a corner that is no rate or, between spaces, with no corner at all.</summary>
    public bool IsSquareWithLabels
    {
        get
        {
            if (Width <= 1 || Rows.Count != Width)
            {
                return false;
            }

            var labels = Rows[0].Cells;
            return labels.Length == Width ? labels[0].Length == 0 || !IsEntry(labels[0]) : labels.Length == Width - 1;
        }
    }

    public static MatrixTable Read(TextFile file)
    {
        var lines = Line.In(file).Where(line => line.Text.Any(char.IsLetterOrDigit)).ToList();
        if (lines.Count == 0)
        {
            throw file.Error("the file is empty; it needs a header with src, dst and rate");
        }

        var footer = lines.Skip(1).Reverse().TakeWhile(IsFooter).ToList();
        lines = lines[..^footer.Count];
        var separator = SeparatorOf(lines[^1]);
        var allRows = lines.ConvertAll(line => new MatrixRow(line, CellsOf(line, separator)));
        var rows = allRows;
        if (HaveTrailingSeparators(rows))
        {
            rows = rows.ConvertAll(row => row.Cells is [.. var cells, ""] ? row with { Cells = cells } : row);
        }

        return new MatrixTable(WithoutTitle(rows), separator) { AllRows = allRows, Footer = footer };
    }

    public static bool IsEmptyEntry(string cell) => cell is "" or "-";

    /// <summary>Whether the cell holds a rate or nothing, as opposed to a label.</summary>
    public static bool IsEntry(string cell)
    {
        if (IsEmptyEntry(cell))
        {
            return true;
        }

        var isAddress = cell.AsSpan().Count('.') >= DotsInIPv4Address || cell.Contains(':', StringComparison.Ordinal);
        if (isAddress || !char.IsAsciiDigit(cell[0]))
        {
            return false;
        }

        Quantity.Split(cell, out var unit);
        return Quantity.Rate.HasUnit(unit);
    }

    /// <summary>Whether the line states a unit and holds no rate.</summary>
    public static bool IsFooter(Line line) => !line.Text.Any(char.IsAsciiDigit) && RateUnit.StatedIn(line.Text).Any();

    private static char SeparatorOf(Line line)
    {
        // The comma comes last, as it may be a decimal mark.
        var candidates = Csv.Separators.Reverse();
        var separator = candidates.FirstOrDefault(candidate => line.Text.AsSpan().Contains(candidate), Spaces);
        return separator == ',' && IsRatesBetweenSpaces(line) ? Spaces : separator;
    }

    private static bool IsRatesBetweenSpaces(Line line)
    {
        var words = line.Words;
        return words.Length > 1 && words.All(word => IsEntry(word) && !word.EndsWith(','));
    }

    private static string[] CellsOf(Line line, char separator) =>
        separator == Spaces ? line.Words : Csv.Cells(line, separator);

    /// <summary>Some programs end every line with a separator, which makes the table one cell too wide.</summary>
    private static bool HaveTrailingSeparators(List<MatrixRow> rows)
    {
        var width = rows[^1].Cells.Length;
        if (width <= 1 || !rows.TakeLast(width - 1).All(row => row.Cells is [.., ""]))
        {
            return false;
        }

        // If the table is square with its empty last column, that column is real.
        return rows.Count < width || IsTitle(rows[^width]);
    }

    private static List<MatrixRow> WithoutTitle(List<MatrixRow> rows)
    {
        var width = rows[^1].Cells.Length;
        var titleRows = rows.SkipLast(width).TakeWhile(row => IsTitle(row) || row.Cells.Length != width);
        return rows[titleRows.Count()..];
    }

    private static bool IsTitle(MatrixRow row) =>
        row.Cells.Count(cell => cell.Length > 0) == 1 && !row.Cells.All(IsEntry);
}
