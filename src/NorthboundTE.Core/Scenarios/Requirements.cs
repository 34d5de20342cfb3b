namespace NorthboundTE.Core.Scenarios;

/// <summary>Checks on the sizes that the user asks a generator for.</summary>
internal static class Requirements
{
    /// <summary>Keeps a mistyped number of flows from filling the memory.</summary>
    public const int MaxFlows = 10_000_000;

    /// <exception cref="InputException">The requirement is not met.</exception>
    public static void Require(bool isMet, string message)
    {
        if (!isMet)
        {
            throw new InputException(message);
        }
    }
}
