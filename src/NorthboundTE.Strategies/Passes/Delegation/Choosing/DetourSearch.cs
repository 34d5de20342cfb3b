namespace NorthboundTE.Strategies.Passes.Delegation.Choosing;

/// <summary>
/// Our solver for delegation. It chooses templates and neighbours together, period by period, and may delegate a
/// quarter of a port. Where room is scarce, neighbours delegate too.
/// </summary>
/// <param name="fallback">Its schedule is taken instead if that lasts longer or costs less.</param>
internal sealed class DetourSearch(ISolver<DelegationProblem, Schedule> fallback) : ISolver<DelegationProblem, Schedule>
{
    /// <summary>Costs that agree to so many digits are the same, but for rounding.</summary>
    private const int CostDigits = 6;

    /// <summary>Our own schedule, with nothing to fall back on.</summary>
    public static Schedule Search(DelegationProblem problem)
    {
        var periods = new List<IReadOnlyList<DetourOption>>();
        while (periods.Count < problem.Periods)
        {
            var before = periods.LastOrDefault() ?? problem.Installed;
            if (new PeriodSearch(problem, periods.Count, before).Run() is not { } options)
            {
                break;
            }

            periods.Add(options);
        }

        return periods.Count > 0 ? new Schedule(periods) : Pack(problem);
    }

    public Schedule Solve(DelegationProblem problem)
    {
        Schedule[] schedules = [Search(problem), fallback.Solve(problem)];
        return schedules.MinBy(schedule =>
            (-schedule.Periods.Count, Math.Round(problem.Costs.Of(schedule), CostDigits))
        )!;
    }

    private static Schedule Pack(DelegationProblem problem)
    {
        var spareInAll = problem.Graph.Switches.Sum(@switch => (long)problem.Undelegated(0).Spare(@switch));
        if (spareInAll <= 0)
        {
            return Schedule.None;
        }

        var widened = problem.WithNeighboursDelegating();
        var packed = Packing.Tightest(widened);
        return packed.Fits
            ? new Schedule([new PeriodSearch(widened, period: 0, widened.Installed).Improve(packed.Options)])
            : Schedule.None;
    }
}
