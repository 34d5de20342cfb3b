namespace NorthboundTE.Strategies.Delegation.Choosing;

/// <summary>The multi-period program: whole ports and their neighbours are chosen together, and anew for each period.</summary>
internal static class ExactSolver
{
    public static Schedule Choose(Outlook outlook) => Schedule.ForHorizonOrPresent(outlook, Choose);

    private static Schedule Choose(Outlook outlook, int periods)
    {
        using var program = new DetourProgram(
            "the delegation program",
            outlook,
            [.. outlook.Options.Where(option => option.IsWholePort)],
            periods
        );
        program.ChargeForRunning();
        program.ChargeForStarting();
        program.ChargeForSlowPaths();
        return program.Solve();
    }
}
