namespace NorthboundTE.Core.Verification;

/// <summary>The figures of one state of the tables, and what is wrong with it.</summary>
/// <param name="Faults">The first few of <paramref name="FaultCount"/>.</param>
public sealed record Verdict(Figures Figures, IReadOnlyList<string> Faults, int FaultCount)
{
    public bool IsSound => FaultCount == 0;
}
