using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Plans;
using NorthboundTE.Core.Verification;
using NorthboundTE.Formats.Text;
using NorthboundTE.Formats.Views;

namespace NorthboundTE.Formats.Report;

/// <summary>The body of a comparison's report: the table, then each strategy's links and flow tables.</summary>
internal static class ComparisonPage
{
    public static Html Render(Network network, IReadOnlyList<ComparisonRow> rows)
    {
        var map = new NetworkMap(network);
        return $"""
            <section class="card"><h2>Figures <small>the best of each column is marked, among the plans that can be applied</small></h2>
            <div class="wide"><table class="list comparison">
            <tr><th>strategy</th>{ComparisonTable.Columns.Select(column => Html.Of($"<th>{column.Heading}</th>"))}</tr>
            {rows.Select(row => Row(row, rows))}
            </table></div></section>
            <section class="card"><h2>Link load and flow tables <small>each half of a link shows what leaves that end; each column is a switch's table, up to its limit</small></h2>
            {LoadScale.Legend}<div class="multiples maps">{rows.Select(row =>
                row.Figures is { } figures ? Panel(row.Name, figures, network, map) : Html.Empty
            )}</div></section>
            """;
    }

    private static Html Row(ComparisonRow row, IReadOnlyList<ComparisonRow> rows)
    {
        var cells =
            from column in ComparisonTable.Columns
            let share = column.Value(row) / rows.Max(column.Value)
            select Html.Of(
                $"""<td class="{(column.IsBest(row, rows) ? "best" : "")}">{column.TextOf(row)}<i style="width:{(share > 0 ? 100 * share.Value : 0)}%"></i></td>"""
            );
        return $"""<tr><th>{row.Name}<small class="alarming">{row.Obstacle}</small></th>{cells}</tr>""";
    }

    private static Html Panel(string name, Figures figures, Network network, NetworkMap map)
    {
        var tables =
            from table in network.Switches.Zip(figures.RuleCounts)
            let share = (double)table.Second / Math.Max(1, table.First.TableSize)
            orderby share descending
            select Html.Of(
                $"""<i class="{LoadScale.ClassOf(share)}" style="height:{100 * Math.Min(1, share)}%" title="{table.First.Name}: {Units.Count(table.Second)} of {Units.Count(table.First.TableSize)}"></i>"""
            );
        return $"""
            <figure><figcaption>{name} <small>busiest link {Units.Percent(
                figures.MaxUtilization
            )}, fullest table {Units.Count(figures.MaxRules)}</small></figcaption>
            {map.Draw(figures, $"Link load with {name}")}<div class="columns{(
                network.Switches.Count > 60 ? " packed" : ""
            )}"><small>table limit</small>{tables}</div></figure>
            """;
    }
}
