using NorthboundTE.Core.Verification;

namespace NorthboundTE.Core.Plans;

/// <summary>How one strategy, solver or baseline did on an input.</summary>
/// <param name="Figures">Null where it gave no rules.</param>
public sealed record ComparisonRow(string Name, Figures? Figures, TimeSpan Time)
{
    /// <inheritdoc cref="Plan.LoadBound"/>
    public double? LoadBound { get; init; }

    /// <summary>Why its rules could not be applied: an overfull table, a case too large for the solver.</summary>
    public string? Obstacle { get; init; }

    /// <summary>Scored without rules, so its figures say nothing of tables or counted flows.</summary>
    public bool IsYardstick { get; init; }
}
