using NorthboundTE.Core;
using NorthboundTE.Formats.Text;

namespace NorthboundTE.Formats.Traffic;

/// <summary>
/// A square table of rates, from the row's host to the column's. Without labels, hosts stand in the network's order.
/// </summary>
internal sealed class TrafficMatrix
{
    /// <summary>A shorter word in the corner, such as "b" or "m", is more likely a label than a unit.</summary>
    private const int ShortestUnit = 3;

    private readonly MatrixTable _table;
    private readonly FlowList _flows;
    private readonly int _hostCount;
    private readonly bool _isLabelled;
    private readonly List<MatrixRow> _body;

    private TrafficMatrix(MatrixTable table, FlowList flows)
    {
        _table = table;
        _flows = flows;
        _hostCount = flows.Ends.Network.Hosts.Count;

        // Labels may be numbers too, so a table of numbers that has the network's size is taken to have none.
        var hasNetworkSize = table.Rows.Count == _hostCount && table.Width == _hostCount;
        _isLabelled = !hasNetworkSize || !FirstRow.Cells.All(MatrixTable.IsEntry);
        _body = _isLabelled ? table.Rows[1..] : table.Rows;
    }

    private MatrixRow FirstRow => _table.Rows[0];

    private int LabelColumns => _isLabelled ? 1 : 0;

    private bool HasCorner => _isLabelled && FirstRow.Cells.Length == _table.Width;

    public static void Read(TextFile file, FlowList flows)
    {
        var matrix = new TrafficMatrix(MatrixTable.Read(file), flows);
        matrix.CheckShape();
        matrix.AddFlows();
    }

    private void CheckShape()
    {
        var isSquare = _body.Count == _table.Width - LabelColumns;
        if (isSquare && (!_isLabelled || FirstRowCanBeLabels()))
        {
            return;
        }

        throw FirstRow.Line.Error(
            "expected a header with src, dst and rate, "
                + $"or a square matrix with labels or of the network's {Units.Count(_hostCount, "host")}; "
                + $"this table has {Units.Count(_table.Rows.Count, "row")} of {Units.Count(_table.Width, "cell")}"
        );
    }

    /// <summary>Labels start with a corner that is no rate or, between spaces, with no corner at all.</summary>
    private bool FirstRowCanBeLabels()
    {
        if (_table.Width <= 1)
        {
            return false;
        }

        var cells = FirstRow.Cells;
        return HasCorner ? cells[0].Length == 0 || !MatrixTable.IsEntry(cells[0]) : cells.Length == _table.Width - 1;
    }

    private void AddFlows()
    {
        var destinations = Destinations();
        var mark = DetectDecimalMark();
        var unit = UnitInCorner();
        foreach (var (index, row) in _body.Index())
        {
            row.Line.LocateErrors(() => AddRow(index, row.Cells));
        }

        void AddRow(int index, string[] cells)
        {
            var source = _isLabelled ? _flows.Ends.Find(cells[0]) : new FlowEnd(index);
            if (cells.Length != _table.Width)
            {
                var found = Units.Count(cells.Length, "cell");
                throw new InputException($"the row has {found}, and the last has {_table.Width}");
            }

            foreach (var (destination, cell) in destinations.Zip(cells.Skip(LabelColumns)))
            {
                if (!MatrixTable.IsEmptyEntry(cell))
                {
                    _flows.AddEntry(source, destination, Quantity.Rate.Parse(cell, mark, unit));
                }
            }
        }
    }

    private List<FlowEnd> Destinations()
    {
        if (!_isLabelled)
        {
            return [.. Enumerable.Range(0, _hostCount).Select(host => new FlowEnd(host))];
        }

        var destinations = new List<FlowEnd>();
        foreach (var label in FirstRow.Cells[^_body.Count..])
        {
            FirstRow.Line.LocateErrors(() => destinations.Add(_flows.Ends.Find(label)));
        }

        if (destinations.Distinct().Count() < destinations.Count)
        {
            throw FirstRow.Line.Error("two columns name the same host");
        }

        return destinations;
    }

    private DecimalMark DetectDecimalMark()
    {
        var detector = new DecimalMarkDetector(_table.Separator);
        foreach (var cell in _body.SelectMany(row => row.Cells.Skip(LabelColumns)))
        {
            detector.Observe(cell);
        }

        return detector.Mark;
    }

    /// <summary>The corner may name the unit, as in <c>from\to (Mbps)</c>. Empty if it does not.</summary>
    private string UnitInCorner()
    {
        if (!HasCorner)
        {
            return "";
        }

        var words = FirstRow.Cells[0].Split([' ', '(', ')', '[', ']'], StringSplitOptions.RemoveEmptyEntries);
        return words.FirstOrDefault(word => word.Length >= ShortestUnit && Quantity.Rate.HasUnit(word), "");
    }
}
