namespace NorthboundTE.Core.Verification;

/// <summary>What the walk of every known flow found in one state of the tables.</summary>
/// <param name="RuleCounts">All apps' rules on each switch, by its index.</param>
/// <param name="Utilizations">The utilisation of each link by its index, background load included; 1 is full.</param>
public sealed record Figures(IReadOnlyList<int> RuleCounts, IReadOnlyList<double> Utilizations)
{
    public int Flows { get; init; }

    /// <summary>
    /// Delivered flows that pass a rule naming both hosts exactly, and both ports if the flow has them.
    /// </summary>
    public int ControlledFlows { get; init; }

    /// <summary>
    /// Flows that no rule carries to their end. Their load is put on the shortest path, where a controller would send
    /// them.
    /// </summary>
    public int UnroutedFlows { get; init; }

    /// <summary>Flows whose path breaks their delay or loss bound.</summary>
    public int BoundsMissed { get; init; }

    public Excess ExtraHops { get; init; }

    /// <summary>In seconds. Null if no link states a delay.</summary>
    public Excess? ExtraDelay { get; init; }

    public int MaxRules => RuleCounts.DefaultIfEmpty().Max();

    public int TotalRules => RuleCounts.Sum();

    public double MaxUtilization => Utilizations.DefaultIfEmpty().Max();

    /// <summary>The index of the link at <see cref="MaxUtilization"/>, if there are links.</summary>
    public int? BusiestLink => IndexOfMax(Utilizations);

    /// <summary>The index of the switch with <see cref="MaxRules"/>, if there are switches.</summary>
    public int? FullestSwitch => IndexOfMax(RuleCounts);

    private static int? IndexOfMax<T>(IReadOnlyList<T> values) =>
        values.Count == 0 ? null : values.Index().MaxBy(pair => pair.Item).Index;
}
