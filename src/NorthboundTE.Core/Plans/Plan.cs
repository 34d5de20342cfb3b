using NorthboundTE.Core.Settings;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Core.Verification;
using NorthboundTE.Core.Verification.Cuts;

namespace NorthboundTE.Core.Plans;

/// <summary>
/// A proven way from one state of the tables to another. The diff, the JSON, the report and the apply all come from
/// this.
/// </summary>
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
    /// <summary>
    /// No routing that gives each of these flows one path leaves the busiest link below this utilisation. The paths
    /// through waypoints are taken as given.
    /// </summary>
    public double? LoadBound { get; init; }

    /// <summary>No placement that controls these flows leaves the fullest table below this share of its size.</summary>
    public double? TableBound { get; init; }

    /// <summary>What cutting each cable does to the current tables. Null for a plan that does not protect.</summary>
    public CutFigures? CutsBefore { get; init; }

    /// <summary>What cutting each cable does to the desired tables. Null for a plan that does not protect.</summary>
    public CutFigures? CutsAfter { get; init; }

    public IReadOnlyList<Tunnel> Tunnels { get; init; } = [];

    /// <summary>The strategy's remarks on its choices.</summary>
    public IReadOnlyList<string> Notes { get; init; } = [];

    /// <summary>Inconsistencies in the input, assumptions made, and traffic that could not be served.</summary>
    public IReadOnlyList<string> Warnings { get; init; } = [];

    /// <summary>
    /// A full plan was not possible, so this one only mends the rules that lose traffic. A warning says why.
    /// </summary>
    public bool RepairOnly { get; init; }

    public int ChangeCount => Stages.Sum(stage => stage.Count);

    /// <summary>How many of the changes are to groups.</summary>
    public int GroupChangeCount => Stages.Sum(stage => stage.GroupChanges.Count);
}
