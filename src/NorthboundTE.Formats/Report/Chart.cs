namespace NorthboundTE.Formats.Report;

/// <summary>
/// The frame of a chart with equal steps along it. Its drawing stretches to any width, while its labels, which are
/// not part of the drawing, keep their size.
/// </summary>
internal sealed class Chart
{
    // Sizes in the units of the view box.
    private const double Width = 1000;
    private const double Height = 100;

    /// <summary>Enough grid lines to read a value by, and few enough to leave the curves clear.</summary>
    private const int MostGridSteps = 6;

    private static readonly double[] RoundFactors = [1, 2, 5, 10];

    private readonly int _steps;
    private readonly double _gridStep;
    private readonly int _gridSteps;

    /// <param name="leastGridStep">The finest step that the labels can show.</param>
    public Chart(int steps, double highest, double leastGridStep)
    {
        var finest = Math.Max(leastGridStep, highest / MostGridSteps);
        var magnitude = Math.Pow(10, Math.Floor(Math.Log10(finest)));
        _steps = steps;
        _gridStep = magnitude * RoundFactors.First(factor => factor * magnitude >= finest);
        _gridSteps = Math.Max(1, (int)Math.Ceiling(highest / _gridStep));
    }

    private double StepWidth => Width / _steps;

    /// <param name="marks">Words to spread evenly under the chart.</param>
    public Html Draw(string label, Html content, Func<double, string> format, params string[] marks)
    {
        var levels = Enumerable.Range(0, _gridSteps + 1).Reverse().Select(line => line * _gridStep).ToArray();
        var grid = levels.Select(level => Html.Of($"M0 {YOf(level)}H{Width}"));
        return $"""
            <div class="chart"><div class="levels">{levels.Select(format).Select(Label)}</div>
            <svg viewBox="0 0 {Width} {Height}" preserveAspectRatio="none" role="img" aria-label="{label}">
            <path class="grid" d="{grid}"/>{content}</svg>
            <div class="marks">{marks.Select(Label)}</div></div>
            """;
    }

    /// <summary>A line through the middle of each step, with a gap where a value is not known.</summary>
    public Html Curve(string style, IEnumerable<double?> values)
    {
        var points = new List<Html>();
        var isDrawing = false;
        foreach (var (step, value) in values.Index())
        {
            if (value is { } known)
            {
                // A stroke of no length shows a lone value as a dot.
                Html point = $"{(step + 0.5) * StepWidth} {YOf(known)}";
                points.Add(isDrawing ? Html.Of($"L{point}") : Html.Of($"M{point}h0"));
            }

            isDrawing = value is not null;
        }

        return $"""<path class="curve {style}" d="{points}"/>""";
    }

    /// <summary>A bar for each step.</summary>
    public Html Bars(string style, IEnumerable<double> values)
    {
        var bars = values.Index().Where(bar => bar.Item > 0).Select(bar => Bar(bar.Index, bar.Item));
        return $"""<path class="steps {style}" d="{bars}"/>""";

        Html Bar(int step, double value) => $"M{step * StepWidth} {Height}V{YOf(value)}h{StepWidth}V{Height}";
    }

    /// <summary>A line across the chart, if the value is within it.</summary>
    public Html Limit(double value) =>
        YOf(value) < 0 ? Html.Empty : $"""<path class="limit" d="M0 {YOf(value)}H{Width}"/>""";

    /// <summary>The whole height of one step, which shows its title under the pointer.</summary>
    public Html Band(int step, string style, string title)
    {
        Html place = $"x=\"{step * StepWidth}\" width=\"{StepWidth}\" height=\"{Height}\"";
        return $"""<rect class="{style}" {place}><title>{title}</title></rect>""";
    }

    private static Html Label(string text) => $"<span>{text}</span>";

    private double YOf(double value) => Height * (1 - (value / (_gridStep * _gridSteps)));
}
