using System.Text.Json;
using NorthboundTE.Core.Plans;
using NorthboundTE.Formats.Text;
using NorthboundTE.Formats.Views;

namespace NorthboundTE.Formats.Report;

/// <summary>The searchable list of a plan's changes. It holds them as data, and the script draws the rows.</summary>
internal static class ChangeList
{
    /// <summary>Keeps the file to some 20 MB, which a browser still searches as one types.</summary>
    private const int MostChanges = 250_000;

    private const string SearchHint = "Search by switch, host, port or kind; click a switch above for its own";

    private static readonly string[] Headings = ["", "switch", "kind", "traffic", "treatment", "stage"];

    public static Html Render(Plan plan, PlanSummary summary)
    {
        var cut = plan.ChangeCount > MostChanges ? $" Only the first {Units.Count(MostChanges)} are listed." : "";
        var headings = Headings.Select(heading => Html.Of($"<th>{heading}</th>"));
        Html input = $"""<input type="search" aria-label="Search the changes" placeholder="{SearchHint}">""";

        // The default escaping leaves no '<' with which a name could close the script element.
        var rows = PlanDiff.Of(plan).SelectMany(diff => diff.Lines, Cells);
        var data = Html.Trusted(JsonSerializer.Serialize(rows.Take(MostChanges)));
        return $"""
            <section class="card" id="changes"><h2>Changes <small>{summary.Totals()}{cut}</small></h2>
            <div class="search">{input}<output></output></div>
            <table class="list diff"><thead><tr>{headings}</tr></thead><tbody></tbody></table>
            <button type="button" hidden>Show more</button>
            <script type="application/json">{data}</script></section>
            """;
    }

    private static string[] Cells(SwitchDiff diff, DiffLine line)
    {
        var treatment = line.Was is null ? line.Treatment : $"{line.Treatment}, was {line.Was}";
        return [$"{line.Sign}", diff.Name, line.Purpose, line.Traffic, treatment, $"{line.Stage}"];
    }
}
