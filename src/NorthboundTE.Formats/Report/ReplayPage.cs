using System.Globalization;
using NorthboundTE.Core.Replay;
using NorthboundTE.Formats.Text;
using NorthboundTE.Formats.Views;

namespace NorthboundTE.Formats.Report;

/// <summary>The body of a replay's report: the figures, then load and rule changes as curves.</summary>
internal sealed class ReplayPage(ReplayResult replay, ReplaySummary summary)
{
    /// <summary>A week of five-minute intervals, which is more than a screen has pixels for.</summary>
    private const int MostSteps = 2_016;

    /// <summary>The finest step of a load axis: a ten-thousandth of a percent.</summary>
    private const double LeastLoadStep = 1e-6;

    /// <summary>The style of each of the summary's routings.</summary>
    private static readonly string[] Styles = ["ours", "ecmp", "optimum"];

    /// <summary>The cycles that each step of a chart stands for. It shows the worst of them.</summary>
    private readonly ReplayCycle[][] _steps = [.. replay.Cycles.Chunk(CyclesPerStep(replay))];

    private string[] Ends => [replay.Cycles[0].JudgedOn, replay.Cycles[^1].JudgedOn];

    private string StepHint =>
        CyclesPerStep(replay) > 1 ? $"; each point is the worst of {Units.Count(CyclesPerStep(replay))}" : "";

    public Html Render()
    {
        var remarks = summary.Remarks().Select(PlanPage.RemarkItem);
        return $"""
            {FiguresCard()}
            {LoadCard()}
            <div class="pair">{RankedLoadCard()}{ChangesCard()}</div>
            <section class="card"><dl class="remarks">{remarks}</dl></section>
            """;
    }

    private static int CyclesPerStep(ReplayResult replay) => (int)Math.Ceiling((double)replay.Cycles.Count / MostSteps);

    private static Html Card(string title, string hint, Html content) =>
        $"""<section class="card"><h2>{title} <small>{hint}</small></h2>{content}</section>""";

    private static Html FiguresRow(ReplayRouting routing)
    {
        var cells = ReplaySummary.Cells(routing);
        return $"<tr><th>{cells[0]}</th>{cells.Skip(1).Select(cell => Html.Of($"<td>{cell}</td>"))}</tr>";
    }

    private static string AxisPercent(double load) => load.ToString("0.####%", CultureInfo.InvariantCulture);

    private static int ChangesIn(ReplayCycle[] step) => step.Max(cycle => cycle.IsInstall ? 0 : cycle.Changes);

    private static string ChangesTitle(ReplayCycle[] step) =>
        $"before {step[0].JudgedOn}: {Units.Count(ChangesIn(step), "change")}";

    private Html FiguresCard()
    {
        var headings = ReplaySummary.Headings.Select(heading => Html.Of($"<th>{heading}</th>"));
        Html table = $"""
            <div class="wide"><table class="list comparison">
            <tr>{headings}</tr>
            {summary.Routings.Select(FiguresRow)}
            </table></div>
            """;
        return Card("Figures", "the optimum knows each interval's traffic, and splits flows freely", table);
    }

    private Html LoadCard()
    {
        var chart = LoadChart();
        var curves = Curves(chart, routing => _steps.Select(step => step.Max(routing.LoadIn)));
        Html content = $"{curves}{Bands(chart, LoadTitle)}";
        var drawing = chart.Draw("Load of the busiest link over time", content, AxisPercent, Ends);
        return Card("Busiest link", $"under the plan of the interval before{StepHint}", $"{drawing}{Legend()}");
    }

    private Html RankedLoadCard()
    {
        var chart = LoadChart();
        var curves = Curves(chart, RankedLoads);
        var drawing = chart.Draw("Load of the busiest link, ranked", curves, AxisPercent, "0%", "50%", "100%");
        return Card("Busiest link, worst first", "by the share of intervals with a higher load", drawing);
    }

    private Html ChangesCard()
    {
        var chart = new Chart(_steps.Length, _steps.Max(ChangesIn), leastGridStep: 1);
        var bars = chart.Bars(Styles[0], _steps.Select(step => (double)ChangesIn(step)));
        Html content = $"{bars}{Bands(chart, ChangesTitle)}";
        var drawing = chart.Draw("Rule and group changes over time", content, count => Units.Count((long)count), Ends);
        return Card("Rule and group changes", $"in each cycle after the first install{StepHint}", drawing);
    }

    private Chart LoadChart() =>
        new(_steps.Length, summary.Routings.Max(routing => routing.Load?.Worst ?? 0), LeastLoadStep);

    /// <summary>Ours is drawn last, to lie on top.</summary>
    private Html Curves(Chart chart, Func<ReplayRouting, IEnumerable<double?>> loadsOf)
    {
        var curves = summary.Routings.Zip(Styles, (routing, style) => chart.Curve(style, loadsOf(routing)));
        return $"{chart.Limit(1)}{curves.Reverse()}";
    }

    private IEnumerable<double?> RankedLoads(ReplayRouting routing)
    {
        var ranked = replay.Cycles.Select(routing.LoadIn).OrderDescending();
        return ranked.Chunk(CyclesPerStep(replay)).Select(loads => loads[0]);
    }

    private IEnumerable<Html> Bands(Chart chart, Func<ReplayCycle[], string> titleOf)
    {
        foreach (var (index, step) in _steps.Index())
        {
            var refusal = step.Select(cycle => cycle.Refusal).OfType<string>().FirstOrDefault();
            yield return refusal is null
                ? chart.Band(index, "band", titleOf(step))
                : chart.Band(index, "band refused", $"{titleOf(step)}; refused: {refusal}");
        }
    }

    private string LoadTitle(ReplayCycle[] step)
    {
        var loads = summary.Routings.Select(routing =>
            $"{routing.Name} {ReplaySummary.Percent(step.Max(routing.LoadIn))}"
        );
        return $"{step[0].JudgedOn}: {string.Join(", ", loads)}";
    }

    private Html Legend()
    {
        var items = summary.Routings.Zip(Styles, (routing, style) => LegendItem(style, routing.Name));
        var refused = summary.RefusedCycles > 0 ? LegendItem("refused", "plan refused") : Html.Empty;
        return $"""<ul class="legend">{items}{refused}</ul>""";

        static Html LegendItem(string style, string name) => $"""<li class="{style}">{name}</li>""";
    }
}
