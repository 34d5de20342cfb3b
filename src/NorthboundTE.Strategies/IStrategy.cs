using NorthboundTE.Core.Plans;
using NorthboundTE.Core.Rules;

namespace NorthboundTE.Strategies;

/// <summary>Turns traffic into the rules that should be on the switches. Proving, diffing and ordering them is not its job.</summary>
internal interface IStrategy
{
    /// <summary>The same problem gives the same rules, and a problem in which they are installed gives them again.</summary>
    /// <exception cref="Core.RefusalException">The strategy cannot work on this network.</exception>
    Proposal Solve(Problem problem);
}

/// <summary>
/// The rules of ours that a strategy wants. Where it cannot keep within <see cref="Problem.Room"/> it returns its best anyway:
/// delegation may still make them fit, and otherwise the planner refuses and names the switch.
/// </summary>
internal sealed record Proposal(RuleSet Rules)
{
    /// <inheritdoc cref="Plan.LoadBound"/>
    public double? LoadBound { get; init; }

    /// <inheritdoc cref="Plan.TableBound"/>
    public double? TableBound { get; init; }

    /// <summary>Flows that the strategy would have counted, had there been room. The first note then says where there was none.</summary>
    public int UncountedFlows { get; init; }

    /// <summary>A run that resumes from these rules might still change them, as when the busiest link is well above its bound.</summary>
    public bool MayImprove { get; init; }

    /// <summary>Default routes may carry a flow all the way, so that the next run will not find it.</summary>
    public bool HidesFlows { get; init; }

    public IReadOnlyList<Tunnel> Tunnels { get; init; } = [];

    public IReadOnlyList<string> Notes { get; init; } = [];

    public IReadOnlyList<string> Warnings { get; init; } = [];
}
