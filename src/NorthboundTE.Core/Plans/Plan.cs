using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Settings;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Core.Verification;

namespace NorthboundTE.Core.Plans;

/// <summary>A proven way from one state of the tables to another. The diff, the JSON, the report and the apply all come from this.</summary>
/// <param name="Settings">As used: <see cref="PlanSettings.NewFlows"/> is never <see cref="NewFlows.Auto"/>.</param>
/// <param name="Demands">The flows that were planned for and walked.</param>
public sealed record Plan(
    PlanSettings Settings,
    Demands Demands,
    Snapshot Current,
    Snapshot Desired,
    Figures Before,
    Figures After,
    IReadOnlyList<Stage> Stages
)
{
    /// <summary>No routing of these flows, however split, leaves the busiest link below this utilisation.</summary>
    public double? LoadBound { get; init; }

    /// <summary>No placement that controls these flows leaves the fullest table below this share of its size.</summary>
    public double? TableBound { get; init; }

    public IReadOnlyList<Tunnel> Tunnels { get; init; } = [];

    /// <summary>What the strategy has to say of its choices.</summary>
    public IReadOnlyList<string> Notes { get; init; } = [];

    /// <summary>What did not match up, was assumed or could not be served.</summary>
    public IReadOnlyList<string> Warnings { get; init; } = [];

    /// <summary>A full plan was not possible, so this one only mends the rules that lose traffic. A warning says why.</summary>
    public bool RepairOnly { get; init; }

    public int ChangeCount => Stages.Sum(stage => stage.Changes.Count);
}

/// <summary>Changes that are safe in any order and any subset, once the stages before them are on the switches.</summary>
public sealed record Stage(IReadOnlyList<RuleChange> Changes);

/// <summary>One write. Where both rules are given they have the same key, and the new one replaces the old in place.</summary>
public sealed record RuleChange(string SwitchId, Rule? Old, Rule? New)
{
    public ChangeKind Kind =>
        Old is null ? ChangeKind.Add
        : New is null ? ChangeKind.Remove
        : ChangeKind.Modify;

    /// <summary>The rule that is written or, failing that, removed.</summary>
    public Rule Rule => New ?? Old ?? throw new InvalidOperationException("A change needs a rule.");
}

public enum ChangeKind
{
    Add,
    Modify,
    Remove,
}

/// <summary>A tunnel: its ID in binary digits, the switches on its path by index, and the flows that take it.</summary>
public sealed record Tunnel(string Name, string Id, IReadOnlyList<int> Path, IReadOnlyList<Flow> Flows);
