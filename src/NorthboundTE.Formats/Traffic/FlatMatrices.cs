using NorthboundTE.Core;
using NorthboundTE.Formats.Text;

namespace NorthboundTE.Formats.Traffic;

/// <summary>
/// A file with a whole traffic matrix on each line, row after row, with hosts in the network's order. A line may start
/// with its time.
/// </summary>
internal sealed class FlatMatrices
{
    /// <summary>More lines than any title takes, and few enough that a file of another format is soon told.</summary>
    private const int LinesSearched = 10;

    /// <summary>In the order in which they are tried. The comma comes last, as it may be a decimal mark.</summary>
    private static readonly char[] Separators = [';', '|', '\t', ' ', ','];

    private readonly TextFile _file;
    private readonly int _hostCount;
    private readonly char _separator;
    private readonly Lazy<DecimalMark> _mark;

    private FlatMatrices(TextFile file, int hostCount, Line first, char separator)
    {
        _file = file;
        _hostCount = hostCount;
        _separator = separator;
        _mark = new Lazy<DecimalMark>(DetectDecimalMark);
        First = first;
    }

    public Line First { get; }

    /// <summary>The lines that hold a matrix.</summary>
    public IEnumerable<Line> Lines =>
        Line.In(_file).Where(line => line.Number >= First.Number && line.Text.Any(char.IsLetterOrDigit));

    private int EntryCount => _hostCount * _hostCount;

    /// <summary>Null if the file does not start with a matrix of this many hosts on one line.</summary>
    public static FlatMatrices? Find(TextFile file, int hostCount)
    {
        if (hostCount < 2)
        {
            return null;
        }

        var entryCount = (long)hostCount * hostCount;
        foreach (var line in Line.In(file).Take(LinesSearched).Where(line => line.Text.Length >= entryCount))
        {
            var splits = Separators.Select(separator =>
                (Separator: separator, Row: Split(line, separator, entryCount))
            );
            var wide = splits.Where(split => split.Row.Entries.Length == entryCount).ToList();
            var numeric = wide.FindIndex(split => split.Row.Entries.All(MatrixTable.IsEntry));
            if (numeric >= 0)
            {
                return new FlatMatrices(file, hostCount, line, wide[numeric].Separator);
            }

            // A header with a name for each entry may put them in any order, so it must not pass for a title.
            if (wide.Exists(split => split.Separator != ' ' || split.Row.Entries.All(IsPairOrEntry)))
            {
                return null;
            }
        }

        return null;
    }

    public void Read(Line line, FlowList flows)
    {
        var unit = flows.ChooseUnit(stated: null) ?? RateUnit.Bits;
        var mark = _mark.Value;
        line.LocateErrors(() => AddEntries(Split(line, _separator, EntryCount), unit, mark, flows));
    }

    private static bool IsPairOrEntry(string cell) => !cell.All(char.IsLetter);

    private static Row Split(Line line, char separator, long entryCount)
    {
        // Python prints a list in brackets, and a spreadsheet may quote every cell.
        var text = line.Text.Trim(' ').Trim('[', ']');
        var cells =
            separator == ' '
                ? text.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries)
                : Cells(line with { Text = text }, separator);
        var hasTime = cells.Length > entryCount && !MatrixTable.IsEntry(cells[0]);
        var entries = hasTime ? cells[1..] : cells;
        while (entries.Length > entryCount && entries[^1].Length == 0)
        {
            entries = entries[..^1];
        }

        return new Row(hasTime ? cells[0] : null, entries);
    }

    private static string[] Cells(Line line, char separator) =>
        line.Text.Contains('"', StringComparison.Ordinal)
            ? Csv.Cells(line, separator)
            : line.Text.Split(separator, StringSplitOptions.TrimEntries);

    private void AddEntries(Row row, RateUnit unit, DecimalMark mark, FlowList flows)
    {
        if (row.Entries.Length != EntryCount)
        {
            throw new InputException(
                $"the line has {Units.Count(row.Entries.Length, "value")}, "
                    + $"and a matrix of {Units.Count(_hostCount, "host")} has {Units.Count(EntryCount)}"
            );
        }

        flows.Time = row.Time;
        foreach (var (index, cell) in row.Entries.Index())
        {
            if (!MatrixTable.IsEmptyEntry(cell))
            {
                var (source, destination) = Math.DivRem(index, _hostCount);
                flows.AddEntry(new FlowEnd(source), new FlowEnd(destination), unit.Read(cell, mark));
            }
        }
    }

    /// <summary>Stops at the first line that shows the mark, so that a long file is not read twice.</summary>
    private DecimalMark DetectDecimalMark()
    {
        var detector = new DecimalMarkDetector(_separator);
        foreach (var line in Lines.Where(line => line.Text.AsSpan().ContainsAny('.', _separator == ',' ? '"' : ',')))
        {
            foreach (var cell in Split(line, _separator, EntryCount).Entries)
            {
                detector.Observe(cell);
            }

            if (detector.Mark is DecimalMark.Point or DecimalMark.Comma)
            {
                break;
            }
        }

        return detector.Mark;
    }

    private readonly record struct Row(string? Time, string[] Entries);
}
