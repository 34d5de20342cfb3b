using System.Text.RegularExpressions;
using NorthboundTE.Core;
using NorthboundTE.Formats.Text;

namespace NorthboundTE.Formats.Traffic;

/// <summary>
/// A file with a whole traffic matrix on each line, row after row, with hosts in the network's order. A line may start
/// with its time.
/// </summary>
internal sealed partial class FlatMatrices
{
    /// <summary>More lines than any title takes, and few enough that a file of another format is soon told.</summary>
    private const int LinesSearched = 10;

    /// <summary>In the order in which they are tried. The comma comes last, as it may be a decimal mark.</summary>
    private static readonly char[] Separators = [';', '|', '\t', ' ', ','];

    private readonly TextFile _file;
    private readonly int _hostCount;
    private readonly char _separator;
    private readonly Lazy<DecimalMark> _mark;
    private readonly Lazy<(RateUnit? Unit, List<string> Notes)> _unit;

    private FlatMatrices(TextFile file, int hostCount, Line first, char separator)
    {
        _file = file;
        _hostCount = hostCount;
        _separator = separator;
        _mark = new Lazy<DecimalMark>(DetectDecimalMark);
        _unit = new(FindUnit);
        First = first;
    }

    public Line First { get; }

    /// <summary>The lines that hold a matrix.</summary>
    public IEnumerable<Line> Lines =>
        Line.In(_file)
            .Where(line =>
                line.Number >= First.Number && line.Text.Any(char.IsLetterOrDigit) && !MatrixTable.IsFooter(line)
            );

    private int EntryCount => _hostCount * _hostCount;

    /// <summary>Null if the file does not start with a matrix of this many hosts on one line.</summary>
    public static FlatMatrices? Find(TextFile file, int hostCount)
    {
        if (hostCount < 2)
        {
            return null;
        }

        var entryCount = (long)hostCount * hostCount;
        var opening = Line.In(file).Take(LinesSearched);
        foreach (var line in opening.Where(line => line.Text.Length >= entryCount))
        {
            var isHeader = false;
            foreach (var separator in Separators)
            {
                var entries = Split(line, separator, entryCount).Entries;
                if (entries.Length != entryCount)
                {
                    continue;
                }

                if (AreMostlyRates(entries))
                {
                    // A damaged matrix above this one must not pass for a title.
                    var first = opening.First(above => AreMostlyRates(Split(above, separator, entryCount).Entries));
                    return new FlatMatrices(file, hostCount, first, separator);
                }

                isHeader |= AreHeadings(entries, separator);
            }

            if (isHeader)
            {
                return null;
            }
        }

        return null;
    }

    public void Read(Line line, FlowList flows)
    {
        var (unit, notes) = _unit.Value;
        foreach (var note in notes)
        {
            flows.Warn(note);
        }

        var rates = new RateReader(flows, unit, _mark.Value);
        line.LocateErrors(() => AddEntries(Split(line, _separator, EntryCount), rates, flows));
    }

    private static bool AreMostlyRates(string[] cells)
    {
        var filled = Array.FindAll(cells, cell => cell.Length > 0);
        return cells.Length > 1 && 2 * filled.Count(MatrixTable.IsEntry) > filled.Length;
    }

    /// <summary>
    /// A heading for each entry may put them in any order, and a labelled matrix may be just as wide. Between spaces, a
    /// plain word shows that the line is only a title.
    /// </summary>
    private static bool AreHeadings(string[] cells, char separator) =>
        separator == ' ' ? !cells.Any(cell => cell.All(char.IsLetter)) : cells.Count(cell => cell.Length > 0) > 1;

    private static Row Split(Line line, char separator, long entryCount)
    {
        // Python prints a list in brackets, and a spreadsheet may quote every cell.
        var text = line.Text.Trim(' ').Trim('[', ']');
        var cells =
            separator == ' '
                ? text.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries)
                : Cells(line with { Text = text }, separator);
        var hasTime = cells.Length > entryCount && Time().IsMatch(cells[0]);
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

    private void AddEntries(Row row, RateReader rates, FlowList flows)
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
                flows.AddEntry(new FlowEnd(source), new FlowEnd(destination), rates.Read(cell));
            }
        }
    }

    private (RateUnit? Unit, List<string> Notes) FindUnit()
    {
        var notes = new List<string>();
        var captions = Captions.Above(_file, First.Number).Concat(Line.In(_file).Where(MatrixTable.IsFooter));
        return (Captions.UnitOf(_file, captions, notes.Add), notes);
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

    // The start of 14:00, 2004-03-02, 20040302-1400, 3/2/2004 or 02.03.2004, and of no rate.
    [GeneratedRegex(@"^[0-9]+([-:/]|\.[0-9]{1,2}\.)[0-9]")]
    private static partial Regex Time();

    private readonly record struct Row(string? Time, string[] Entries);
}
