using NorthboundTE.Core;
using NorthboundTE.Core.Traffic;

namespace NorthboundTE.Cli.Measuring;

/// <summary>A network and the traffic on it.</summary>
internal sealed record Observation(Snapshot Snapshot, Demands Demands)
{
    /// <inheritdoc cref="CapacityHint.AreOnlyClaimed"/>
    public bool CapacitiesAreOnlyClaimed { get; init; }

    public IEnumerable<string> Warnings => Snapshot.Warnings.Concat(Demands.Warnings);
}
