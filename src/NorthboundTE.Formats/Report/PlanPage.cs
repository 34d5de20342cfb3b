using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Plans;
using NorthboundTE.Core.Verification;
using NorthboundTE.Core.Verification.Cuts;
using NorthboundTE.Formats.Text;
using NorthboundTE.Formats.Views;

namespace NorthboundTE.Formats.Report;

/// <summary>The body of a plan's report.</summary>
internal sealed class PlanPage(Plan plan)
{
    /// <summary>The links that get a row. The map shows them all.</summary>
    private const int BusiestLinksListed = 50;

    private readonly PlanSummary _summary = new(plan);

    private Network Network => plan.Current.Network;

    public Html Render()
    {
        var headlines = _summary.Headlines().Select(HeadlineCard);
        var remarks = _summary.Remarks().Where(remark => remark.Lines.Any()).Select(RemarkItem);
        var tunnels = plan.Tunnels.Count > 0 ? TunnelsCard() : Html.Empty;
        return $"""
            <section class="headlines">{headlines}</section>
            {MapsCard()}
            <div class="pair">{LinksCard()}{TablesCard()}</div>
            <section class="card"><dl class="remarks">{remarks}</dl></section>
            {tunnels}
            {ChangeList.Render(plan, _summary)}
            """;
    }

    private static Html HeadlineCard(Headline headline)
    {
        var (label, before, after) = headline;
        Html was = $"""<span class="was{AlarmClass(before.Alarming)}">{before.Value}</span>""";
        Html now = $"""<strong class="{AlarmClass(after.Alarming)}">{after.Value}</strong>""";
        return $"""
            <div class="card"><h2>{label}</h2>
            <p>{was} → {now}</p>
            <small title="{after.Detail}">{WithArrows(after.Detail)}</small></div>
            """;
    }

    public static Html RemarkItem(Remark remark)
    {
        var lines = remark.Lines.Select(line => Html.Of($"<dd>{line}</dd>"));
        return $"""<dt class="{AlarmClass(remark.Alarming)}">{remark.Label}</dt>{lines}""";
    }

    private static string AlarmClass(bool alarming) => alarming ? " alarming" : "";

    private static string WithArrows(string words) => words.Replace(" -> ", " → ", StringComparison.Ordinal);

    private static Html Was(string value) => $"""<span class="was">{value} →</span>""";

    private static Html UsageCard(string title, string hint, IEnumerable<Html> rows)
    {
        Html table = $"""<div class="scroll" tabindex="0"><table class="usage">{rows}</table></div>""";
        return $"""<section class="card"><h2>{title} <small>{hint}</small></h2>{table}</section>""";
    }

    private static Html TableRow(TableUsage before, TableUsage after)
    {
        var @switch = after.Switch;
        var bars = LoadScale.Bars(before.Share, after.Share);
        Html size = $"""<span class="was">of {Units.Count(@switch.TableSize)}</span>""";
        return $"""
            <tr data-switch="{@switch.Name}"><th title="{@switch.Id}">{@switch.Name}</th><td>{bars}</td>
            <td>{Was(Units.Count(before.Rules))} {Units.Count(after.Rules)} {size}</td></tr>
            """;
    }

    private Html MapsCard()
    {
        var map = new NetworkMap(Network);
        var cutHint = plan.CutsAfter is null ? "" : "; click a link to cut it";
        var hint = $"{NetworkMap.Hint}{cutHint}; drag to pan, Ctrl and scroll to zoom";
        return $"""
            <section class="card"><h2>Link load <small>{hint}</small></h2>
            <div class="pair maps">
            {MapFigure(map, "Before", plan.Before, plan.CutsBefore)}
            {MapFigure(map, "After", plan.After, plan.CutsAfter)}
            </div>{LoadScale.Legend}</section>
            """;
    }

    private Html MapFigure(NetworkMap map, string moment, Figures figures, CutFigures? cuts)
    {
        var drawing = map.Draw(figures, $"Link load {moment.ToLowerInvariant()}", canBeCut: cuts is not null);
        return $"<figure><figcaption>{moment}</figcaption>{drawing}{CutData.Render(cuts, Network, map)}</figure>";
    }

    private Html LinksCard()
    {
        var peaks = plan.Before.Utilizations.Zip(plan.After.Utilizations, Math.Max);
        var busiest = peaks.Index().OrderByDescending(link => link.Item).Take(BusiestLinksListed);
        var rows = busiest.Select(link => LinkRow(link.Index));
        return UsageCard("Busiest links", "before and after, against capacity", rows);
    }

    private Html LinkRow(int link)
    {
        var name = Network.DescribeLink(link);
        var before = plan.Before.Utilizations[link];
        var after = plan.After.Utilizations[link];
        return $"""
            <tr><th title="{name}">{WithArrows(name)}</th><td>{LoadScale.Bars(before, after)}</td>
            <td>{Was(Units.Percent(before))} {Units.Percent(after)}</td></tr>
            """;
    }

    private Html TablesCard()
    {
        var before = TableUsage.Of(Network, plan.Before);
        var after = TableUsage.Of(Network, plan.After);
        var fullestFirst = before.Zip(after).OrderByDescending(table => table.Second.Share);
        var rows = fullestFirst.Select(table => TableRow(table.First, table.Second));
        return UsageCard("Flow tables", "before and after, against each switch's limit", rows);
    }

    private Html TunnelsCard()
    {
        Html headings = $"<tr><th>name</th><th>ID</th><th>path</th><th>flows</th></tr>";
        return $"""
            <section class="card"><h2>Tunnels</h2><div class="scroll" tabindex="0"><table class="list">{headings}
            {plan.Tunnels.Select(TunnelRow)}
            </table></div></section>
            """;
    }

    private Html TunnelRow(Tunnel tunnel)
    {
        var path = WithArrows(_summary.PathOf(tunnel));
        var flows = Units.Count(tunnel.Flows.Count);
        return $"<tr><td>{tunnel.Name}</td><td>{tunnel.Id}</td><td>{path}</td><td>{flows}</td></tr>";
    }
}
