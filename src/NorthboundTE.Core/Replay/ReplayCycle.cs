namespace NorthboundTE.Core.Replay;

/// <summary>
/// A plan on one interval's traffic, judged on the next one's. Loads are utilisations of the busiest link; 1 is full.
/// </summary>
/// <param name="PlannedOn">The label of the interval that the plan saw.</param>
/// <param name="JudgedOn">The label of the next interval.</param>
public sealed record ReplayCycle(string PlannedOn, string JudgedOn)
{
    /// <summary>The load that the plan promised, on the traffic that it saw. Null if no plan was applied.</summary>
    public double? PromisedLoad { get; init; }

    /// <summary>The next interval's load, under the rules that this cycle left.</summary>
    public double Load { get; init; }

    /// <summary>The index of the link at <see cref="Load"/>, if any link carries traffic.</summary>
    public int? BusiestLink { get; init; }

    /// <summary>The next interval's load under equal-cost multipath.</summary>
    public double EcmpLoad { get; init; }

    /// <summary>The next interval's least possible load, if it was worked out.</summary>
    public double? OptimalLoad { get; init; }

    /// <summary>The next interval's flows that no rule carries to their end.</summary>
    public int UnroutedFlows { get; init; }

    /// <summary>The next interval's flows whose path breaks their delay or loss bound.</summary>
    public int BoundsMissed { get; init; }

    /// <summary>The writes of rules and groups.</summary>
    public int Changes { get; init; }

    /// <summary>Whether the plan filled tables that had no rule of ours, so that its changes are not typical.</summary>
    public bool IsInstall { get; init; }

    /// <summary>Why no full plan was applied. The rules then stayed, but for repairs of lost traffic.</summary>
    public string? Refusal { get; init; }
}
