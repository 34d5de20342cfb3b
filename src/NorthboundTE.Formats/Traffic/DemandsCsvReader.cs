using nietras.SeparatedValues;
using NorthboundTE.Core;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Formats.Text;

namespace NorthboundTE.Formats.Traffic;

/// <summary>Reads the rows under a demands header. Cells are read as spans, as there may be millions of rows.</summary>
internal sealed class DemandsCsvReader
{
    /// <summary>Few rows have fewer characters, so a file of blank lines cannot reserve memory for flows.</summary>
    private const int ShortRowLength = 16;

    /// <summary>A row has at least a source, a destination and a rate.</summary>
    private const int FewestSeparatorsInRow = 2;

    private readonly DemandsHeader _header;
    private readonly string _text;
    private readonly DecimalMark _mark;
    private readonly RateReader _rates;

    /// <summary>The last unit in the column of units, which seldom changes from row to row.</summary>
    private (string Name, RateUnit Unit) _lastUnit = ("", RateUnit.Bits);

    // The position of each column, or -1.
    private readonly int _src;
    private readonly int _dst;
    private readonly int _rate;
    private readonly int _proto;
    private readonly int _srcPort;
    private readonly int _dstPort;
    private readonly int _maxDelay;
    private readonly int _maxLoss;
    private readonly int _start;
    private readonly int _end;
    private readonly int _unit;

    private DemandsCsvReader(DemandsHeader header, FlowList flows)
    {
        _header = header;
        _text = header.Line.File.Text[header.Line.Offset..];
        _src = header.IndexOf(DemandColumn.Src);
        _dst = header.IndexOf(DemandColumn.Dst);
        _rate = header.IndexOf(DemandColumn.Rate);
        _proto = header.IndexOf(DemandColumn.Proto);
        _srcPort = header.IndexOf(DemandColumn.SrcPort);
        _dstPort = header.IndexOf(DemandColumn.DstPort);
        _maxDelay = header.IndexOf(DemandColumn.MaxDelay);
        _maxLoss = header.IndexOf(DemandColumn.MaxLoss);
        _start = header.IndexOf(DemandColumn.Start);
        _end = header.IndexOf(DemandColumn.End);
        _unit = header.UnitColumn;
        _mark = DetectDecimalMark();
        _rates = new RateReader(flows, StatedUnit(flows), _mark);
    }

    public static void Read(DemandsHeader header, FlowList flows)
    {
        flows.WarnOfIgnoredColumns(header.Ignored);
        var reader = new DemandsCsvReader(header, flows);
        flows.EnsureCapacity(reader.EstimateRowCount());
        reader.ForEachRow(row => reader.AddFlow(row, flows));
    }

    private static ReadOnlySpan<char> Cell(SepReader.Row row, int column) =>
        (uint)column < (uint)row.ColCount ? row[column].Span.Trim() : [];

    private static bool IsUnstated(ReadOnlySpan<char> cell) =>
        cell is "" or "*" or "-" || cell.Equals("any", StringComparison.OrdinalIgnoreCase);

    private static bool HasContentFrom(int firstColumn, SepReader.Row row)
    {
        for (var column = firstColumn; column < row.ColCount; column++)
        {
            if (!Cell(row, column).IsEmpty)
            {
                return true;
            }
        }

        return false;
    }

    private int EstimateRowCount() => Math.Min(_text.AsSpan().Count('\n'), _text.Length / ShortRowLength);

    /// <summary>Reads each row of data, and adds file and line to any <see cref="InputException"/>.</summary>
    private void ForEachRow(Action<SepReader.Row> read)
    {
        var linesBelowHeader = 0;
        try
        {
            using var rows = Csv.Read(_text, _header.Separator);
            foreach (var row in rows)
            {
                linesBelowHeader = row.LineNumberFrom - 1;
                RefuseUnclosedQuote(row);
                if (IsData(row))
                {
                    read(row);
                }
            }
        }
        catch (InputException error)
        {
            throw ErrorInRow(error.Message);
        }
        catch (NotSupportedException)
        {
            throw ErrorInRow("the next row is too long; is a quote not closed?");
        }

        InputException ErrorInRow(string cause) =>
            _header.Line.File.Error(_header.Line.Number + linesBelowHeader, cause);
    }

    /// <summary>A remark may run over several lines, but a stray quote makes one take in the rows below it.</summary>
    private void RefuseUnclosedQuote(SepReader.Row row)
    {
        var lineCount = row.LineNumberToExcl - row.LineNumberFrom;
        if (lineCount > 1 && row[..].ToStringsArray().Any(HoldsRows))
        {
            throw new InputException("a quote is not closed");
        }
    }

    private bool HoldsRows(string cell)
    {
        var furtherLines = cell.Split('\r', '\n').Skip(1);
        return furtherLines.Any(line => line.AsSpan().Count(_header.Separator) >= FewestSeparatorsInRow);
    }

    private bool IsData(SepReader.Row row) => HasContentFrom(0, row) && !Cell(row, 0).StartsWith('#') && !IsHeader(row);

    /// <summary>Files that were joined end to end repeat their header.</summary>
    private bool IsHeader(SepReader.Row row) =>
        Cell(row, _rate).Equals(_header.Headings[_rate].Text, StringComparison.OrdinalIgnoreCase);

    private DecimalMark DetectDecimalMark()
    {
        var detector = new DecimalMarkDetector(_header.Separator);
        var cellsCanHoldCommas = _header.Separator != ',' || _text.Contains('"', StringComparison.Ordinal);
        if (!cellsCanHoldCommas)
        {
            return detector.Mark;
        }

        int[] numericColumns = [_rate, _maxDelay, _maxLoss, _start, _end];
        ForEachRow(row =>
        {
            foreach (var column in numericColumns)
            {
                detector.Observe(Cell(row, column));
            }
        });
        return detector.Mark;
    }

    /// <summary>The unit in the rate's heading, else in the title or a comment.</summary>
    private RateUnit? StatedUnit(FlowList flows)
    {
        var line = _header.Line;
        if (_header.Headings[_rate].Unit is { Length: > 0 } unit)
        {
            return line.LocateErrors(() => RateUnit.Parse(unit));
        }

        // A stated unit matters only to bare rates. Looking for those takes a pass over the rows, so it comes last.
        var title = Captions.Above(line.File, line.Number).ToList();
        var mentionsUnit = title
            .Concat(Line.CommentsIn(line.File))
            .Any(caption => RateUnit.StatedIn(caption.Text).Any());
        return mentionsUnit && HasBareRates() ? Captions.UnitOf(line.File, title, flows.Warn) : null;
    }

    private bool HasBareRates()
    {
        var found = false;
        ForEachRow(row => found |= RateReader.IsBare(Cell(row, _rate)) && IsUnstated(Cell(row, _unit)));
        return found;
    }

    private double ReadRate(SepReader.Row row)
    {
        var rate = Cell(row, _rate);
        if (IsUnstated(rate))
        {
            throw new InputException("the rate is missing");
        }

        var unit = Cell(row, _unit);
        if (IsUnstated(unit) || !RateReader.IsBare(rate))
        {
            return _rates.Read(rate);
        }

        if (!unit.SequenceEqual(_lastUnit.Name))
        {
            var name = unit.ToString();
            _lastUnit = (name, RateUnit.Parse(name));
        }

        return _rates.Read(rate, _lastUnit.Unit);
    }

    private void AddFlow(SepReader.Row row, FlowList flows)
    {
        var width = _header.Headings.Length;
        if (HasContentFrom(width, row))
        {
            throw new InputException(
                $"the row has {row.ColCount} cells and the header {width}; "
                    + $"put a value with a '{_header.Separator}' in quotes"
            );
        }

        var source = flows.Ends.Find(Cell(row, _src));
        var destination = flows.Ends.Find(Cell(row, _dst));
        var rate = ReadRate(row);
        flows.Add(source, destination, rate, ReadTransport(row), ReadTerms(row));
    }

    private Transport ReadTransport(SepReader.Row row)
    {
        var name = Cell(row, _proto);
        byte? protocol = IsUnstated(name) ? null : ProtocolNames.Parse(name);
        var srcPort = ReadPort(row, _srcPort);
        var dstPort = ReadPort(row, _dstPort);
        if (ProtocolNames.HasPorts(protocol))
        {
            return new Transport(protocol, srcPort, dstPort);
        }

        // Flow exporters write port 0 for protocols that have none.
        if (srcPort > 0 || dstPort > 0)
        {
            throw new InputException("a port needs the proto tcp, udp or sctp");
        }

        return new Transport(protocol);
    }

    private FlowTerms ReadTerms(SepReader.Row row)
    {
        var maxDelay = ReadAmount(row, _maxDelay);
        var maxLoss = ReadAmount(row, _maxLoss);
        var start = ReadAmount(row, _start);
        var end = ReadAmount(row, _end);
        if (end <= (start ?? 0))
        {
            throw new InputException("the flow must end after it starts");
        }

        var statesNone = maxDelay is null && maxLoss is null && start is null && end is null;
        return statesNone ? FlowTerms.None : new FlowTerms(maxDelay, maxLoss, start, end);
    }

    private double? ReadAmount(SepReader.Row row, int column)
    {
        var cell = Cell(row, column);
        if (IsUnstated(cell))
        {
            return null;
        }

        var heading = _header.Headings[column];
        return heading.Column?.Quantity?.Parse(cell, _mark, heading.Unit);
    }

    private ushort? ReadPort(SepReader.Row row, int column)
    {
        var cell = Cell(row, column);
        if (IsUnstated(cell))
        {
            return null;
        }

        var number = Numbers.Parse(cell, _mark);
        if (number is >= 0 and <= ushort.MaxValue && double.IsInteger(number.Value))
        {
            return (ushort)number.Value;
        }

        throw new InputException($"{Names.Quote(cell)} is not a port from 0 to 65535");
    }
}
