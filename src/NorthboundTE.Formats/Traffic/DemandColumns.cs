using System.Text.RegularExpressions;
using NorthboundTE.Formats.Text;

namespace NorthboundTE.Formats.Traffic;

/// <summary>A column that a demands file may have: its name, what else people call it, and the kind of its values.</summary>
internal sealed record DemandColumn(string Name, string[] Aliases, Quantity? Quantity = null)
{
    public static DemandColumn Src { get; } = new("src", ["source", "from", "srcip", "srchost"]);

    public static DemandColumn Dst { get; } = new("dst", ["destination", "dest", "to", "target", "dstip", "dsthost"]);

    public static DemandColumn Rate { get; } = new("rate", ["bandwidth", "bw", "demand"], Quantity.Rate);

    public static DemandColumn Proto { get; } = new("proto", ["protocol"]);

    public static DemandColumn SrcPort { get; } = new("src_port", ["sourceport", "sport"]);

    public static DemandColumn DstPort { get; } = new("dst_port", ["destinationport", "destport", "dport"]);

    public static DemandColumn MaxDelay { get; } = new("max_delay", [], Quantity.Delay);

    public static DemandColumn MaxLoss { get; } = new("max_loss", [], Quantity.Share);

    public static DemandColumn Start { get; } = new("start", [], Quantity.Duration);

    public static DemandColumn End { get; } = new("end", [], Quantity.Duration);

    public static IReadOnlyList<DemandColumn> All { get; } =
    [Src, Dst, Rate, Proto, SrcPort, DstPort, MaxDelay, MaxLoss, Start, End];

    public bool IsCalled(string heading) =>
        Names.Fold(heading) is var folded && (folded == Names.Fold(Name) || Aliases.Contains(folded));
}

/// <summary>A cell of the header row: the column it names, if any, and the unit it gives to bare numbers.</summary>
internal sealed record Heading(string Text, DemandColumn? Column, string Unit = "");

/// <summary>The header row of a demands CSV, found below whatever title or blank rows a spreadsheet put above it.</summary>
internal sealed partial record DemandColumns(Line Header, char Separator, Heading[] Headings)
{
    private const int RowsSearched = 50;

    public IEnumerable<string> Ignored =>
        Headings.Where(heading => heading is { Column: null, Text.Length: > 0 }).Select(heading => heading.Text);

    /// <summary>Null if the file has no such row.</summary>
    public static DemandColumns? Find(TextFile file)
    {
        var rows =
            from line in Line.In(file).Take(RowsSearched)
            from separator in Csv.Separators
            where line.Text.Length < 10_000 && line.Text.Contains(separator, StringComparison.Ordinal)
            select new DemandColumns(line, separator, Array.ConvertAll(Csv.Cells(line, separator), Interpret));
        return rows.FirstOrDefault(row => row.Headings.Count(heading => heading.Column is not null) >= 2)?.Checked();
    }

    /// <summary>The column's position, or -1.</summary>
    public int IndexOf(DemandColumn column) => Array.FindIndex(Headings, heading => heading.Column == column);

    private static Heading Interpret(string text)
    {
        if (Named(text) is { } plain)
        {
            return new Heading(text, plain);
        }

        var parts = WithUnit().Match(text);
        var (column, unit) = (Named(parts.Groups["name"].Value), parts.Groups["unit"].Value.Trim());
        return column?.Quantity?.HasUnit(unit) == true ? new Heading(text, column, unit) : new Heading(text, null);

        static DemandColumn? Named(string name) => DemandColumn.All.FirstOrDefault(column => column.IsCalled(name));
    }

    private DemandColumns Checked()
    {
        if (
            Headings
                .Where(heading => heading.Column is not null)
                .GroupBy(heading => heading.Column!)
                .FirstOrDefault(same => same.Count() > 1) is
            { } twice
        )
        {
            throw Header.Error(
                $"{string.Join(" and ", twice.Select(heading => Names.Quote(heading.Text)))} are both the column '{twice.Key.Name}'"
            );
        }

        // Further columns are welcome, but a misspelt port or bound would change the plan without a word.
        string[] absent =
        [
            .. DemandColumn
                .All.Where(column => IndexOf(column) < 0 && column != DemandColumn.Start && column != DemandColumn.End)
                .Select(column => column.Name),
        ];
        foreach (var text in Ignored)
        {
            var name = WithUnit().Match(text).Groups["name"].Value;
            if (absent.FirstOrDefault(column => Names.Fold(column) == Names.Fold(name)) is not null)
            {
                throw Header.Error($"the unit in the heading {Names.Quote(text)} is not understood");
            }

            if (Names.Suggestion(text, absent) is { Length: > 0 } suggestion)
            {
                throw Header.Error($"unknown column {Names.Quote(text)}{suggestion}");
            }
        }

        return DemandColumn.All.Take(3).FirstOrDefault(column => IndexOf(column) < 0) is { } missing
            ? throw Header.Error($"the column '{missing.Name}' is missing; the header needs src, dst and rate")
            : this;
    }

    // rate (Mbps), rate [Mbit/s], max_delay_ms
    [GeneratedRegex(@"^(?<name>[^(\[]+)[(\[](?<unit>[^)\]]+)[)\]]$|^(?<name>.+)[_ ](?<unit>[^_ ]+)$")]
    private static partial Regex WithUnit();
}
