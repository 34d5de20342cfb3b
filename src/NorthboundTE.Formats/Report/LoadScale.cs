using NorthboundTE.Formats.Text;

namespace NorthboundTE.Formats.Report;

/// <summary>The steps in which links are coloured and tables shaded. The style sheet has a class for each.</summary>
internal static class LoadScale
{
    private static readonly (double UpTo, string Label)[] Steps =
    [
        (0, "idle"),
        (0.25, "to 25%"),
        (0.5, "to 50%"),
        (0.7, "to 70%"),
        (0.85, "to 85%"),
        (1, "to 100%"),
        (double.PositiveInfinity, "over"),
    ];

    public static Html Legend => $"""<ul class="legend">{Steps.Select(LegendItem)}</ul>""";

    public static string ClassOf(double share) => $"load{Array.FindIndex(Steps, step => share <= step.UpTo)}";

    /// <summary>In percent of the bar's track, which stands for the limit.</summary>
    public static double BarLength(double share) => 100 * Math.Min(1, share);

    /// <summary>A thin bar for before, above a thick one for after.</summary>
    public static Html Bars(double before, double after)
    {
        var title = $"{Units.Percent(before)} before, {Units.Percent(after)} after";
        return $"""<span class="bars" title="{title}">{Bar("before", before)}{Bar("after", after)}</span>""";
    }

    private static Html LegendItem((double UpTo, string Label) step) =>
        $"""<li class="{ClassOf(step.UpTo)}">{step.Label}</li>""";

    private static Html Bar(string moment, double share) =>
        $"""<i class="{moment} {ClassOf(share)}" style="width:{BarLength(share)}%"></i>""";
}
