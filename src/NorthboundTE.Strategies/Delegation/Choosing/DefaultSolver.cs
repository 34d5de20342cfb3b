namespace NorthboundTE.Strategies.Delegation.Choosing;

/// <summary>
/// Chooses templates and neighbours together, period by period, and may delegate a quarter of a port. Where room is scarce, neighbours
/// delegate too. The paper's schedule is taken instead if it lasts longer or costs less.
/// </summary>
internal static class DefaultSolver
{
    public static Schedule Choose(Outlook outlook) =>
        new[] { Search(outlook), PublishedSolver.Choose(outlook) }.MinBy(schedule =>
            (-schedule.Periods.Count, Math.Round(outlook.Costs.Of(schedule), 6))
        )!;

    /// <summary>Our own schedule, without the paper's to fall back on.</summary>
    public static Schedule Search(Outlook outlook)
    {
        var periods = new List<IReadOnlyList<Option>>();
        while (
            periods.Count < outlook.Periods
            && new PeriodSearch(outlook, periods.Count, periods.LastOrDefault() ?? outlook.Installed).Run()
                is { } options
        )
        {
            periods.Add(options);
        }

        return periods.Count > 0 ? new Schedule(periods)
            : outlook.Spare[0].Sum(spare => (long)spare) > 0 ? Pack(outlook.Widened())
            : Schedule.None;
    }

    private static Schedule Pack(Outlook widened) =>
        Packing.Tightest(widened) is { Fits: true } packed
            ? new Schedule([new PeriodSearch(widened, 0, widened.Installed).Improve(packed.Options)])
            : Schedule.None;
}
