using NorthboundTE.Core;

namespace NorthboundTE.Strategies.Delegation;

internal static class Attempt
{
    /// <summary>Asks a strategy about a problem that is only supposed, whose refusal must not stop the real plan.</summary>
    public static Proposal? ToSolve(IStrategy strategy, Problem supposed)
    {
        try
        {
            return strategy.Solve(supposed);
        }
        catch (Exception failure) when (failure is RefusalException or InputException)
        {
            return null;
        }
    }
}
