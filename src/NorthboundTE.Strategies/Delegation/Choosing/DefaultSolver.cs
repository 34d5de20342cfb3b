using NorthboundTE.Strategies.Programs;

namespace NorthboundTE.Strategies.Delegation.Choosing;

/// <summary>
/// Chooses templates and neighbours together, period by period, and may delegate a quarter of a port. The paper's schedule is taken
/// instead if it lasts longer or costs less. If neither fits, an integer program looks for any way, in which neighbours may delegate too.
/// </summary>
internal static class DefaultSolver
{
    public static Schedule Choose(Outlook outlook)
    {
        Schedule[] rivals = [Search(outlook), PublishedSolver.Choose(outlook)];
        return rivals.Where(schedule => schedule.FitsNow).MinBy(schedule => (-schedule.Periods.Count, Math.Round(outlook.Costs.Of(schedule), 6))) ?? Rescue(outlook.Widened());
    }

    /// <summary>The options that leave the fewest entries missing now, whatever they cost.</summary>
    public static Allocation LeastShortfall(Outlook widened)
    {
        var useful = widened.Options.Where(option => option[0].Freed > 0).OrderByDescending(option => option[0].Freed).Take(LinearProgram.MostIntegerVariables);
        using var program = new DetourProgram("the delegation program", widened, [.. useful], periods: 1);
        program.ChargeForShortfall();
        return new Allocation(widened, 0, program.Solve() is { FitsNow: true } schedule ? schedule.Now : []);
    }

    private static Schedule Search(Outlook outlook)
    {
        var periods = new List<IReadOnlyList<Option>>();
        IReadOnlyList<Option> installed = [.. outlook.Options.Where(option => option.IsInstalled)];
        while (periods.Count < outlook.Periods && new PeriodSearch(outlook, periods.Count, periods.LastOrDefault(installed)).Run() is { } options)
        {
            periods.Add(options);
        }

        return new Schedule(periods);
    }

    private static Schedule Rescue(Outlook widened) => LeastShortfall(widened) is { Fits: true } allocation
        ? new Schedule([new PeriodSearch(widened, 0, [.. widened.Options.Where(option => option.IsInstalled)]).Improve(allocation.Options)])
        : Schedule.None;
}
