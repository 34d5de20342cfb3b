using nietras.SeparatedValues;
using NorthboundTE.Core;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Formats.Text;

namespace NorthboundTE.Formats.Traffic;

/// <summary>Reads the rows under a demands header. Cells are read as spans, since there may be millions of rows.</summary>
internal sealed class DemandsCsvReader
{
    private readonly DemandColumns _columns;
    private readonly string _text;
    private readonly DecimalMark _mark;
    private readonly int _src,
        _dst,
        _rate,
        _proto,
        _srcPort,
        _dstPort,
        _maxDelay,
        _maxLoss,
        _start,
        _end;

    private DemandsCsvReader(DemandColumns columns)
    {
        (_columns, _text) = (columns, columns.Header.File.Text[columns.Header.Offset..]);
        (_src, _dst, _rate) = (At(DemandColumn.Src), At(DemandColumn.Dst), At(DemandColumn.Rate));
        (_proto, _srcPort, _dstPort) = (At(DemandColumn.Proto), At(DemandColumn.SrcPort), At(DemandColumn.DstPort));
        (_maxDelay, _maxLoss, _start, _end) = (
            At(DemandColumn.MaxDelay),
            At(DemandColumn.MaxLoss),
            At(DemandColumn.Start),
            At(DemandColumn.End)
        );
        _mark = FindDecimalMark();

        int At(DemandColumn column) => columns.IndexOf(column);
    }

    public static void Read(DemandColumns columns, FlowList flows)
    {
        if (columns.Ignored.Any())
        {
            flows.Warn(
                $"ignored the columns {string.Join(", ", columns.Ignored.Select(heading => Names.Quote(heading)))}"
            );
        }

        var reader = new DemandsCsvReader(columns);
        flows.Expect(Math.Min(reader._text.AsSpan().Count('\n'), reader._text.Length / 16));
        reader.ForEachRow(row => reader.Add(row, flows));
    }

    private static ReadOnlySpan<char> Cell(SepReader.Row row, int column) =>
        (uint)column < (uint)row.ColCount ? row[column].Span.Trim() : [];

    private static bool IsBlank(ReadOnlySpan<char> cell) =>
        cell is "" or "*" or "-" || cell.Equals("any", StringComparison.OrdinalIgnoreCase);

    private static bool IsEmptyFrom(int column, SepReader.Row row)
    {
        while (column < row.ColCount && Cell(row, column).IsEmpty)
        {
            column++;
        }

        return column >= row.ColCount;
    }

    private void ForEachRow(Action<SepReader.Row> read)
    {
        var (header, line) = (_columns.Header, 1);
        try
        {
            using var rows = Csv.Read(_text, _columns.Separator);
            foreach (var row in rows)
            {
                line = row.LineNumberFrom;
                if (row.LineNumberToExcl > line + 1 && row[..].ToStringsArray().Any(HoldsRows))
                {
                    throw new InputException("a quote is not closed");
                }

                if (!IsEmptyFrom(0, row) && !Cell(row, 0).StartsWith('#') && !IsHeader(row))
                {
                    read(row);
                }
            }
        }
        catch (Exception error) when (error is InputException or NotSupportedException)
        {
            throw header.File.Error(
                header.Number + line - 1,
                error is InputException ? error.Message : "the next row is too long; is a quote not closed?"
            );
        }
    }

    // A remark may run over several lines, but a stray quote makes one swallow the rows below it.
    private bool HoldsRows(string cell) =>
        cell.Split('\r', '\n').Skip(1).Any(line => line.AsSpan().Count(_columns.Separator) >= 2);

    // Files that were joined end to end repeat it.
    private bool IsHeader(SepReader.Row row) =>
        Cell(row, _rate).Equals(_columns.Headings[_rate].Text, StringComparison.OrdinalIgnoreCase);

    private DecimalMark FindDecimalMark()
    {
        var marks = new HashSet<DecimalMark>();
        if (_columns.Separator != ',' || _text.Contains('"', StringComparison.Ordinal))
        {
            int[] numeric = [_rate, _maxDelay, _maxLoss, _start, _end];
            ForEachRow(row =>
            {
                foreach (var column in numeric)
                {
                    Numbers.NoteMark(Cell(row, column), marks);
                }
            });
        }

        return Numbers.MarkOf(marks, _columns.Separator);
    }

    private void Add(SepReader.Row row, FlowList flows)
    {
        if (!IsEmptyFrom(_columns.Headings.Length, row))
        {
            throw new InputException(
                $"the row has {row.ColCount} cells and the header {_columns.Headings.Length}; put a value with a '{_columns.Separator}' in quotes"
            );
        }

        var (source, destination) = (flows.Ends.Find(Cell(row, _src)), flows.Ends.Find(Cell(row, _dst)));
        flows.Add(
            source,
            destination,
            Amount(row, _rate) ?? throw new InputException("the rate is missing"),
            TransportOf(row),
            TermsOf(row)
        );
    }

    private Transport TransportOf(SepReader.Row row)
    {
        var name = Cell(row, _proto);
        byte? protocol = IsBlank(name) ? null : ProtocolNames.Parse(name);
        var (from, to) = (Port(Cell(row, _srcPort)), Port(Cell(row, _dstPort)));

        // Flow exporters write port 0 for protocols that have none.
        return ProtocolNames.HasPorts(protocol) ? new Transport(protocol, from, to)
            : from is null or 0 && to is null or 0 ? new Transport(protocol)
            : throw new InputException("a port needs the proto tcp, udp or sctp");
    }

    private FlowTerms TermsOf(SepReader.Row row)
    {
        var (maxDelay, maxLoss, start, end) = (
            Amount(row, _maxDelay),
            Amount(row, _maxLoss),
            Amount(row, _start),
            Amount(row, _end)
        );
        return end <= (start ?? 0) ? throw new InputException("the flow must end after it starts")
            : (maxDelay ?? maxLoss ?? start ?? end) is null ? FlowTerms.None
            : new FlowTerms(maxDelay, maxLoss, start, end);
    }

    private double? Amount(SepReader.Row row, int column) =>
        Cell(row, column) is var cell && IsBlank(cell)
            ? null
            : _columns.Headings[column].Column?.Quantity?.Parse(cell, _mark, _columns.Headings[column].Unit);

    private ushort? Port(ReadOnlySpan<char> cell) =>
        IsBlank(cell) ? null
        : Numbers.Parse(cell, _mark) is >= 0 and <= ushort.MaxValue and var number && double.IsInteger(number)
            ? (ushort)number
        : throw new InputException($"{Names.Quote(cell)} is not a port from 0 to 65535");
}
