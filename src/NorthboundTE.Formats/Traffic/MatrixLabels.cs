using NorthboundTE.Formats.Text;

namespace NorthboundTE.Formats.Traffic;

/// <summary>
/// The meaning of each column of a labelled matrix. The senders may stand in any column, the receivers in any order,
/// and columns such as totals and remarks between them.
/// </summary>
internal sealed class MatrixLabels
{
    private readonly FlowEnds _ends;
    private readonly string[] _headings;

    private MatrixLabels(MatrixRow header, List<MatrixRow> body, FlowEnds ends)
    {
        _ends = ends;
        Header = header;
        Body = body;

        // Between spaces, and as R writes tables, the corner has no cell.
        var lacksCorner = header.Cells.Length < body[^1].Cells.Length && ends.Knows(header.Cells[0]);
        _headings = lacksCorner ? ["", .. header.Cells] : header.Cells;
        SenderColumn = Columns.FirstOrDefault(HoldsSenders);
    }

    public MatrixRow Header { get; }

    public List<MatrixRow> Body { get; }

    public int SenderColumn { get; }

    public int Width => _headings.Length;

    private IEnumerable<int> Columns => Enumerable.Range(0, _headings.Length);

    /// <summary>Null if no row can be a row of labels.</summary>
    public static MatrixLabels? Find(MatrixTable table, FlowEnds ends)
    {
        var rows = table.AllRows;
        var position = rows.FindIndex(row => NamesReceivers(row, rows[^1].Cells.Length, ends));
        if (position < 0 && table.IsSquareWithLabels)
        {
            // Its labels are no hosts of this network, which the errors will say.
            position = rows.Count - table.Rows.Count;
        }

        var hasBody = position >= 0 && position < rows.Count - 1;
        return hasBody ? new MatrixLabels(rows[position], rows[(position + 1)..], ends) : null;
    }

    public static string Cell(MatrixRow row, int column) => column < row.Cells.Length ? row.Cells[column] : "";

    /// <summary>Whether the row or column of this label adds up the others.</summary>
    public bool IsTotal(string label) =>
        Names.Fold(label.Split('(', '[')[0]) is "total" or "totals" or "sum" or "grandtotal" && !_ends.Knows(label);

    /// <summary>The receiver of each column that has one.</summary>
    /// <exception cref="Core.InputException">A host is unknown, or heads two columns.</exception>
    public Dictionary<int, FlowEnd> Receivers()
    {
        var receivers = new Dictionary<int, FlowEnd>();
        var everySenderHasColumn = EverySenderHasColumn();
        foreach (var column in Columns.Where(column => column != SenderColumn))
        {
            // While a sender lacks its column, an unknown heading over rates may be its name misspelt.
            var mayBeHost = !everySenderHasColumn && HoldsRates(column) && !IsTotal(_headings[column]);
            if (_ends.Knows(_headings[column]) || mayBeHost)
            {
                receivers.Add(column, Header.Line.LocateErrors(() => _ends.Find(_headings[column])));
            }
        }

        if (receivers.Values.Distinct().Count() < receivers.Count)
        {
            throw Header.Line.Error("two columns name the same host");
        }

        return receivers;
    }

    /// <summary>
    /// The headings of the columns that hold something, but neither senders nor rates to these receivers.
    /// </summary>
    public IEnumerable<string> Ignored(Dictionary<int, FlowEnd> receivers) =>
        from column in Others(receivers)
        where _headings[column].Length > 0 || Body.Exists(row => Cell(row, column).Length > 0)
        select _headings[column];

    /// <summary>The corner, and the cells of further columns, any of which may state the unit.</summary>
    public IEnumerable<Line> Captions(Dictionary<int, FlowEnd> receivers)
    {
        yield return Header.Line with
        {
            Text = _headings[SenderColumn],
        };
        foreach (var column in Others(receivers))
        {
            var heading = _headings[column];
            var holdsUnits = DemandsHeader.NamesUnitColumn(heading);
            if (IsTotal(heading) || !HoldsRates(column))
            {
                yield return Header.Line with
                {
                    Text = heading,
                };
            }

            foreach (var row in holdsUnits ? Body : [])
            {
                yield return row.Line with
                {
                    Text = $"unit: {Cell(row, column)}",
                };
            }
        }
    }

    /// <summary>Labels may be numbers too, but then the corner is none.</summary>
    private static bool NamesReceivers(MatrixRow row, int width, FlowEnds ends)
    {
        var cells = row.Cells;
        var fits = cells.Length >= width - 1 && cells.Skip(width).All(cell => cell.Length == 0);
        var hasLabel = cells.Length < width || cells.Any(cell => cell.Length == 0 || !MatrixTable.IsEntry(cell));
        var hasRate = cells.Any(cell => IsRate(cell) && !ends.Knows(cell));
        return fits && hasLabel && !hasRate && cells.Count(ends.Knows) > 1;
    }

    private static bool IsRate(string cell) => !MatrixTable.IsEmptyEntry(cell) && MatrixTable.IsEntry(cell);

    private IEnumerable<int> Others(Dictionary<int, FlowEnd> receivers) =>
        Columns.Where(column => column != SenderColumn && !receivers.ContainsKey(column));

    private bool HoldsSenders(int column) =>
        !_ends.Knows(_headings[column]) && Body.Exists(row => _ends.Knows(Cell(row, column)));

    private bool HoldsRates(int column) => Body.Exists(row => IsRate(Cell(row, column)));

    private bool EverySenderHasColumn()
    {
        var receivers = _headings.Where(_ends.Knows).Select(HostOf).ToHashSet();
        var senders = Body.Select(row => Cell(row, SenderColumn)).Where(label => !IsTotal(label));
        return senders.All(label => _ends.Knows(label) && receivers.Contains(HostOf(label)));

        int HostOf(string label) => Header.Line.LocateErrors(() => _ends.Find(label).Host);
    }
}
