using NorthboundTE.Core;
using NorthboundTE.Formats.Text;

namespace NorthboundTE.Formats.Traffic;

/// <summary>A square table of rates, from the row's host to the column's. Without labels, hosts stand in the network's order.</summary>
internal static class TrafficMatrix
{
    public static void Read(TextFile file, FlowList flows)
    {
        var (rows, separator) = Table(file);
        var width = rows[^1].Cells.Length;
        var hosts = flows.Ends.Network.Hosts.Count;

        // Labels may be numbers too, so a table of numbers that has the network's size is taken to have none.
        var labelled = rows.Count != hosts || width != hosts || !rows[0].Cells.All(IsEntry);
        var (body, skip) = labelled ? (rows[1..], 1) : (rows, 0);
        if (body.Count != width - skip || (labelled && !CanBeLabels(rows[0].Cells, width)))
        {
            throw rows[0]
                .Line.Error(
                    $"expected a header with src, dst and rate, or a square matrix with labels or of the network's {Units.Count(hosts, "host")}; "
                        + $"this table has {Units.Count(rows.Count, "row")} of {Units.Count(width, "cell")}"
                );
        }

        var unit = labelled && rows[0].Cells.Length == width ? UnitIn(rows[0].Cells[0]) : "";
        var destinations = Enumerable.Range(0, hosts).Select(host => new End(host)).ToArray();
        if (labelled)
        {
            rows[0]
                .Line.Blame(() =>
                    destinations = [.. rows[0].Cells[^body.Count..].Select(label => flows.Ends.Find(label))]
                );
            if (destinations.Distinct().Count() < destinations.Length)
            {
                throw rows[0].Line.Error("two columns name the same host");
            }
        }

        var marks = new HashSet<DecimalMark>();
        body.ForEach(row => Array.ForEach(row.Cells[skip..], cell => Numbers.NoteMark(cell, marks)));
        var mark = Numbers.MarkOf(marks, separator);
        foreach (var (index, (line, cells)) in body.Index())
        {
            line.Blame(() =>
            {
                var source = labelled ? flows.Ends.Find(cells[0]) : new End(index);
                if (cells.Length != width)
                {
                    throw new InputException(
                        $"the row has {Units.Count(cells.Length, "cell")}, and the last has {width}"
                    );
                }

                foreach (
                    var (destination, cell) in destinations
                        .Zip(cells[skip..])
                        .Where(entry => entry.Second is not ("" or "-"))
                )
                {
                    flows.AddEntry(source, destination, Quantity.Rate.Parse(cell, mark, unit));
                }
            });
        }
    }

    /// <summary>The rows from the labels down, without the title above them.</summary>
    private static (List<(Line Line, string[] Cells)> Rows, char Separator) Table(TextFile file)
    {
        var lines = Line.In(file).Where(line => line.Text.Any(char.IsLetterOrDigit)).ToList();
        if (lines.Count == 0)
        {
            throw file.Error("the file is empty; it needs a header with src, dst and rate");
        }

        // The comma comes last, as it may be a decimal mark. Spaces win where every word is a rate.
        var last = lines[^1];
        var separator = Csv
            .Separators.Reverse()
            .FirstOrDefault(candidate => last.Text.Contains(candidate, StringComparison.Ordinal), ' ');
        separator =
            separator == ',' && last.Words is [_, _, ..] words && words.All(word => IsEntry(word) && word[^1] != ',')
                ? ' '
                : separator;

        var rows = lines.ConvertAll(line =>
            (Line: line, Cells: separator == ' ' ? line.Words : Csv.Cells(line, separator))
        );

        // Some programs end every line with a separator. A title above may have any shape, so the last rows decide.
        var width = rows[^1].Cells.Length;
        if (
            width > 1
            && rows.TakeLast(width - 1).All(row => row.Cells is [.., ""])
            && (rows.Count < width || IsTitle(rows[^width].Cells))
        )
        {
            width--;
            rows = rows.ConvertAll(row => row.Cells is [.. var kept, ""] ? (row.Line, kept) : row);
        }

        var title = rows.SkipLast(width).TakeWhile(row => IsTitle(row.Cells) || row.Cells.Length != width).Count();
        return (rows[title..], separator);

        static bool IsTitle(string[] cells) => cells.Count(cell => cell.Length > 0) == 1 && !cells.All(IsEntry);
    }

    /// <summary>Labels start with a corner that is no rate or, between spaces, with no corner at all.</summary>
    private static bool CanBeLabels(string[] cells, int width) =>
        width > 1
        && (cells.Length == width - 1 || (cells.Length == width && (cells[0].Length == 0 || !IsEntry(cells[0]))));

    private static bool IsEntry(string cell) =>
        cell is "" or "-"
        || (
            char.IsAsciiDigit(cell[0])
            && cell.Count(c => c == '.') < 3
            && !cell.Contains(':', StringComparison.Ordinal)
            && Quantity.Split(cell, out var unit).Length > 0
            && Quantity.Rate.HasUnit(unit)
        );

    /// <summary>The corner may name the unit, as in <c>from\to (Mbps)</c>.</summary>
    private static string UnitIn(string corner) =>
        corner
            .Split([' ', '(', ')', '[', ']'], StringSplitOptions.RemoveEmptyEntries)
            .FirstOrDefault(word => word.Length > 2 && Quantity.Rate.HasUnit(word), "");
}
