using System.Text.Json;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Plans;
using NorthboundTE.Formats.Text;
using NorthboundTE.Formats.Views;

namespace NorthboundTE.Formats.Report;

/// <summary>The body of a plan's report.</summary>
internal sealed class PlanPage(Plan plan)
{
    /// <summary>Keeps the file to some 20 MB, which a browser still searches as one types.</summary>
    private const int MostChanges = 250_000;

    private const int BusiestLinks = 50;

    private readonly PlanSummary _summary = new(plan);

    private Network Network => plan.Current.Network;

    public Html Render() =>
        $"""
            <section class="headlines">{_summary.Headlines.Select(Headline)}</section>
            {Maps()}
            <div class="pair">{Links()}{Tables()}</div>
            <section class="card"><dl class="remarks">{_summary.Remarks.Where(remark => remark.Lines.Any()).Select(
                Remark
            )}</dl></section>
            {(plan.Tunnels.Count > 0 ? Tunnels() : Html.Empty)}
            {Changes()}
            """;

    private static Html Headline(Headline headline) =>
        $"""
            <div class="card"><h2>{headline.Label}</h2>
            <p><span class="was{Alarm(
                headline.Before.Alarming
            )}">{headline.Before.Value}</span> → <strong class="{Alarm(
                headline.After.Alarming
            )}">{headline.After.Value}</strong></p>
            <small title="{headline.After.Detail}">{Arrows(headline.After.Detail)}</small></div>
            """;

    private static Html Remark((string Label, IEnumerable<string> Lines, bool Alarming) remark) =>
        $"""<dt class="{Alarm(remark.Alarming)}">{remark.Label}</dt>{remark.Lines.Select(line => Html.Of($"<dd>{line}</dd>"))}""";

    private static string Alarm(bool alarming) => alarming ? " alarming" : "";

    private static string Arrows(string words) => words.Replace(" -> ", " → ", StringComparison.Ordinal);

    private static Html Usage(string title, string hint, IEnumerable<Html> rows) =>
        $"""<section class="card"><h2>{title} <small>{hint}</small></h2><div class="scroll" tabindex="0"><table class="usage">{rows}</table></div></section>""";

    private Html Maps()
    {
        var map = new NetworkMap(Network);
        return $"""
            <section class="card"><h2>Link load <small>each half of a link shows what leaves that end; drag to pan, Ctrl and scroll to zoom</small></h2>
            <div class="pair maps">
            <figure><figcaption>Before</figcaption>{map.Draw(plan.Before, "Link load before")}</figure>
            <figure><figcaption>After</figcaption>{map.Draw(plan.After, "Link load after")}</figure>
            </div>{LoadScale.Legend}</section>
            """;
    }

    private Html Links()
    {
        var links = plan
            .Before.Utilizations.Zip(plan.After.Utilizations, (before, after) => (Before: before, After: after))
            .Index();
        return Usage(
            "Busiest links",
            "before and after, against capacity",
            links
                .OrderByDescending(link => Math.Max(link.Item.Before, link.Item.After))
                .Take(BusiestLinks)
                .Select(link =>
                    Html.Of(
                        $"""
                        <tr><th title="{Network.DescribeLink(link.Index)}">{Arrows(
                            Network.DescribeLink(link.Index)
                        )}</th><td>{LoadScale.Bars(link.Item.Before, link.Item.After)}</td>
                        <td><span class="was">{Units.Percent(link.Item.Before)} →</span> {Units.Percent(
                            link.Item.After
                        )}</td></tr>
                        """
                    )
                )
        );
    }

    private Html Tables()
    {
        var rows =
            from table in Network.Switches.Zip(plan.Before.RuleCounts, plan.After.RuleCounts)
            let size = (double)Math.Max(1, table.First.TableSize)
            orderby table.Third / size descending
            select Html.Of(
                $"""
                <tr data-switch="{table.First.Name}"><th title="{table.First.Id}">{table.First.Name}</th><td>{LoadScale.Bars(
                    table.Second / size,
                    table.Third / size
                )}</td>
                <td><span class="was">{Units.Count(table.Second)} →</span> {Units.Count(
                    table.Third
                )} <span class="was">of {Units.Count(table.First.TableSize)}</span></td></tr>
                """
            );
        return Usage("Flow tables", "before and after, against each switch's limit", rows);
    }

    private Html Tunnels() =>
        $"""
            <section class="card"><h2>Tunnels</h2><div class="scroll" tabindex="0"><table class="list"><tr><th>name</th><th>ID</th><th>path</th><th>flows</th></tr>
            {plan.Tunnels.Select(tunnel =>
                Html.Of(
                    $"<tr><td>{tunnel.Name}</td><td>{tunnel.Id}</td><td>{Arrows(_summary.PathOf(tunnel))}</td><td>{Units.Count(tunnel.Flows.Count)}</td></tr>"
                )
            )}
            </table></div></section>
            """;

    // The script draws a page of rows at a time, from data whose default escaping leaves no '<' to close the element with.
    private Html Changes()
    {
        var rows =
            from diff in PlanDiff.Of(plan)
            from line in diff.Lines
            select new[]
            {
                $"{line.Sign}",
                diff.Name,
                line.Purpose,
                line.Traffic,
                line.Was is null ? line.Treatment : $"{line.Treatment}, was {line.Was}",
                $"{line.Stage}",
            };
        var cut = plan.ChangeCount > MostChanges ? $" Only the first {Units.Count(MostChanges)} are listed." : "";
        return $"""
            <section class="card" id="changes"><h2>Changes <small>{_summary.Totals}{cut}</small></h2>
            <div class="search"><input type="search" aria-label="Search the changes" placeholder="Search by switch, host, port or kind; click a switch above for its own"><output></output></div>
            <table class="list diff"><thead><tr><th></th><th>switch</th><th>kind</th><th>traffic</th><th>treatment</th><th>stage</th></tr></thead><tbody></tbody></table>
            <button type="button" hidden>Show more</button>
            <script type="application/json">{Html.Trusted(
                JsonSerializer.Serialize(rows.Take(MostChanges))
            )}</script></section>
            """;
    }
}
