using NorthboundTE.Core;
using NorthboundTE.Formats.Text;

namespace NorthboundTE.Formats.Traffic;

/// <summary>
/// A table of rates, from the row's host to the column's. Without labels, hosts stand in the network's order.
/// </summary>
internal sealed class TrafficMatrix(TextFile file, FlowList flows)
{
    private readonly MatrixTable _table = MatrixTable.Read(file);
    private readonly int _hostCount = flows.Ends.Network.Hosts.Count;

    public void Read()
    {
        // Labels may be numbers too, so a table of numbers that has the network's size is taken to have none.
        var hasNetworkSize = _table.Rows.Count == _hostCount && _table.Width == _hostCount;
        if (hasNetworkSize && _table.Rows[0].Cells.All(MatrixTable.IsEntry))
        {
            ReadUnlabelled();
        }
        else
        {
            ReadLabelled(MatrixLabels.Find(_table, flows.Ends) ?? throw NoMatrix());
        }
    }

    private static void CheckWidth(MatrixRow row, int least, int most)
    {
        if (row.Cells.Length < least || row.Cells.Skip(most).Any(cell => cell.Length > 0))
        {
            throw row.Line.Error($"the row has {Units.Count(row.Cells.Length, "cell")}, and the matrix {most}");
        }
    }

    private InputException NoMatrix()
    {
        var hosts = Units.Count(_hostCount, "host");
        var entries = Units.Count((long)_hostCount * _hostCount, "rate");
        return _table
            .Rows[0]
            .Line.Error(
                $"expected a header with src, dst and rate, a matrix with labels, or for the network's {hosts} "
                    + $"a square matrix or {entries} on each line; "
                    + $"this table has {Units.Count(_table.Rows.Count, "row")} of {Units.Count(_table.Width, "cell")}"
            );
    }

    private void ReadUnlabelled()
    {
        var receivers = Enumerable.Range(0, _hostCount).ToDictionary(host => host, host => new FlowEnd(host));
        var rates = RateReaderFor(_table.Rows, receivers, _table.Rows[0].Line, captions: []);
        foreach (var (host, row) in _table.Rows.Index())
        {
            CheckWidth(row, _hostCount, _hostCount);
            row.Line.LocateErrors(() => AddRow(new FlowEnd(host), row, receivers, rates));
        }
    }

    private void ReadLabelled(MatrixLabels labels)
    {
        var receivers = labels.Receivers();
        flows.WarnOfIgnoredColumns(labels.Ignored(receivers));
        var rates = RateReaderFor(labels.Body, receivers, labels.Header.Line, labels.Captions(receivers));
        var cellsNeeded = receivers.Keys.Append(labels.SenderColumn).Max() + 1;
        foreach (var row in labels.Body)
        {
            CheckWidth(row, cellsNeeded, labels.Width);
            var sender = row.Cells[labels.SenderColumn];
            if (!labels.IsTotal(sender))
            {
                row.Line.LocateErrors(() => AddRow(flows.Ends.Find(sender), row, receivers, rates));
            }
        }
    }

    private RateReader RateReaderFor(
        List<MatrixRow> body,
        Dictionary<int, FlowEnd> receivers,
        Line firstLine,
        IEnumerable<Line> captions
    )
    {
        var detector = new DecimalMarkDetector(_table.Separator);
        var hasBareRates = false;
        foreach (var cell in body.SelectMany(row => receivers.Keys.Select(column => MatrixLabels.Cell(row, column))))
        {
            detector.Observe(cell);
            hasBareRates |= RateReader.IsBare(cell);
        }

        var allCaptions = Captions.Above(file, firstLine.Number).Concat(captions).Concat(_table.Footer);
        var unit = hasBareRates ? Captions.UnitOf(file, allCaptions, flows.Warn) : null;
        return new RateReader(flows, unit, detector.Mark);
    }

    private void AddRow(FlowEnd sender, MatrixRow row, Dictionary<int, FlowEnd> receivers, RateReader rates)
    {
        foreach (var (column, receiver) in receivers)
        {
            if (!MatrixTable.IsEmptyEntry(row.Cells[column]))
            {
                flows.AddEntry(sender, receiver, rates.Read(row.Cells[column]));
            }
        }
    }
}
