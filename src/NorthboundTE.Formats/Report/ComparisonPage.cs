using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Plans;
using NorthboundTE.Core.Verification;
using NorthboundTE.Formats.Text;
using NorthboundTE.Formats.Views;

namespace NorthboundTE.Formats.Report;

/// <summary>The body of a comparison's report: the table, then each strategy's links and flow tables.</summary>
internal static class ComparisonPage
{
    /// <summary>Beyond this many switches, a panel has no room for gaps between their columns.</summary>
    private const int MostSpacedColumns = 60;

    public static Html Render(Network network, IReadOnlyList<ComparisonRow> rows) =>
        $"""
            {Table(rows)}
            {Panels(network, rows)}
            """;

    private static Html Table(IReadOnlyList<ComparisonRow> rows)
    {
        Html hint = $"the best of each column is marked, among the plans that can be applied";
        var headings = ComparisonColumn.All.Select(column => Html.Of($"<th>{column.Heading}</th>"));
        return $"""
            <section class="card"><h2>Figures <small>{hint}</small></h2>
            <div class="wide"><table class="list comparison">
            <tr><th>strategy</th>{headings}</tr>
            {rows.Select(row => Row(row, rows))}
            </table></div></section>
            """;
    }

    private static Html Row(ComparisonRow row, IReadOnlyList<ComparisonRow> rows)
    {
        var cells = ComparisonColumn.All.Select(column => Cell(column, row, rows));
        var style = row.IsYardstick ? "" : "alarming";
        return $"""<tr><th>{row.Name}<small class="{style}">{row.Obstacle}</small></th>{cells}</tr>""";
    }

    private static Html Cell(ComparisonColumn column, ComparisonRow row, IReadOnlyList<ComparisonRow> rows)
    {
        var style = column.IsBest(row, rows) ? "best" : "";
        var shareOfLargest = column.Value(row) / rows.Max(column.Value);
        var barWidth = shareOfLargest > 0 ? 100 * shareOfLargest.Value : 0;
        return $"""<td class="{style}">{column.TextOf(row)}<i style="width:{barWidth}%"></i></td>""";
    }

    private static Html Panels(Network network, IReadOnlyList<ComparisonRow> rows)
    {
        Html hint = $"{NetworkMap.Hint}; each column is a switch's table, up to its limit";
        var map = new NetworkMap(network);
        var panels = from row in rows where row.Figures is not null select Panel(row, row.Figures!, network, map);
        return $"""
            <section class="card"><h2>Link load and flow tables <small>{hint}</small></h2>
            {LoadScale.Legend}<div class="multiples maps">{panels}</div></section>
            """;
    }

    private static Html Panel(ComparisonRow row, Figures figures, Network network, NetworkMap map)
    {
        var busiest = Units.Percent(figures.MaxUtilization);
        var drawing = map.Draw(figures, $"Link load with {row.Name}");
        if (row.IsYardstick)
        {
            Html caption = $"<figcaption>{row.Name} <small>busiest link {busiest}</small></figcaption>";
            return $"<figure>{caption}{drawing}</figure>";
        }

        var fullest = Units.Count(figures.MaxRules);
        var style = network.Switches.Count > MostSpacedColumns ? "columns packed" : "columns";
        var columns = TableUsage.Of(network, figures).OrderByDescending(table => table.Share).Select(TableColumn);
        return $"""
            <figure><figcaption>{row.Name} <small>busiest link {busiest}, fullest table {fullest}</small></figcaption>
            {drawing}<div class="{style}"><small>table limit</small>{columns}</div></figure>
            """;
    }

    private static Html TableColumn(TableUsage table)
    {
        var height = LoadScale.BarLength(table.Share);
        var title = $"{table.Switch.Name}: {Units.Count(table.Rules)} of {Units.Count(table.Switch.TableSize)}";
        return $"""<i class="{LoadScale.ClassOf(table.Share)}" style="height:{height}%" title="{title}"></i>""";
    }
}
