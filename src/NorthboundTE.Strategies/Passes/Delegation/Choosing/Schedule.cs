namespace NorthboundTE.Strategies.Passes.Delegation.Choosing;

/// <summary>
/// The options in force in each period, for as long as they make all tables fit. Only the first period is carried out.
/// </summary>
internal sealed record Schedule(IReadOnlyList<IReadOnlyList<DetourOption>> Periods)
{
    public static Schedule None { get; } = new([]);

    public bool FitsNow => Periods.Count > 0;

    public IReadOnlyList<DetourOption> Now => Periods[0];

    /// <summary>Where the horizon as a whole cannot be served, the present still may be.</summary>
    /// <param name="solve">For so many periods.</param>
    public static Schedule ForHorizonOrPresent(DelegationProblem problem, Func<int, Schedule> solve)
    {
        var schedule = solve(problem.Periods);
        return schedule.FitsNow || problem.Periods == 1 ? schedule : solve(1);
    }
}
