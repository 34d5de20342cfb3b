namespace NorthboundTE.Core.Verification.Cuts;

/// <summary>What cutting each cable in turn does to one state of the tables, with no rule changed.</summary>
/// <param name="Cuts">One for each cable between two switches.</param>
public sealed record CutFigures(IReadOnlyList<Cut> Cuts)
{
    /// <summary>The number of cables that have a way round them, or whose loss does harm that it need not.</summary>
    public int Cables => Cuts.Count(cut => !cut.IsBridge || cut.Fault is not null);

    /// <summary>How many of those every flow survives.</summary>
    public int Survived => Cuts.Count(cut => !cut.IsBridge && cut.Fault is null);

    /// <summary>Of the cables that have a way round them, the one whose loss leaves the busiest link.</summary>
    public Cut? Worst => Cuts.Where(cut => !cut.IsBridge).MaxBy(cut => cut.MaxUtilization);
}

/// <summary>What cutting one cable does. Links are given by their index in the uncut network.</summary>
/// <param name="Link">One direction of the cable.</param>
/// <param name="IsBridge">No way leads round it. The traffic that it cuts off may be lost, but must not loop.</param>
/// <param name="Fault">What becomes of the first flow that does not survive; null if all do.</param>
/// <param name="LostFlows">The number of known flows that do not survive.</param>
/// <param name="ChangedUtilizations">The new utilisation of each link whose load changes; 1 is full.</param>
/// <param name="BusiestLink">Null if no link is left.</param>
public sealed record Cut(
    int Link,
    bool IsBridge,
    string? Fault,
    int LostFlows,
    IReadOnlyDictionary<int, double> ChangedUtilizations,
    int? BusiestLink,
    double MaxUtilization
);
