namespace NorthboundTE.Strategies.Delegation.Choosing;

/// <summary>The options in force in each period, for as long as they make all tables fit. Only the first period is carried out.</summary>
internal sealed record Schedule(IReadOnlyList<IReadOnlyList<Option>> Periods)
{
    public static Schedule None { get; } = new([]);

    public bool FitsNow => Periods.Count > 0;

    public IReadOnlyList<Option> Now => Periods[0];

    /// <summary>Where the horizon as a whole cannot be served, the present still may be.</summary>
    public static Schedule ForHorizonOrPresent(Outlook outlook, Func<Outlook, int, Schedule> forPeriods) =>
        forPeriods(outlook, outlook.Periods) is var schedule && (schedule.FitsNow || outlook.Periods == 1)
            ? schedule
            : forPeriods(outlook, 1);
}
