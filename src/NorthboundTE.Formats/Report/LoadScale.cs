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

    public static Html Legend =>
        $"""<ul class="legend">{Steps.Select(step => Html.Of($"""<li class="{ClassOf(step.UpTo)}">{step.Label}</li>"""))}</ul>""";

    public static string ClassOf(double share) => $"load{Array.FindIndex(Steps, step => share <= step.UpTo)}";

    /// <summary>A thin bar for before above a thick one for after, on a track that stands for the limit.</summary>
    public static Html Bars(double before, double after) =>
        $"""
            <span class="bars" title="{Units.Percent(before)} before, {Units.Percent(after)} after">{Bar(
                "before",
                before
            )}{Bar("after", after)}</span>
            """;

    private static Html Bar(string moment, double share) =>
        $"""<i class="{moment} {ClassOf(share)}" style="width:{100 * Math.Min(1, share)}%"></i>""";
}
