using NorthboundTE.Core.Rules;

namespace NorthboundTE.Strategies.Delegation.Covers;

/// <summary>
/// Every rule that a template's packets may meet. With all of them copied, the remote switch decides as the origin would have.
/// The <paramref name="Moved"/> ones serve no other packets and leave the origin; the <paramref name="Shared"/> ones stay there too.
/// </summary>
/// <param name="Arrivals">The flows that would take the detour.</param>
internal sealed record CoverSet(IReadOnlyList<Rule> Moved, IReadOnlyList<Rule> Shared, IReadOnlyList<Arrival> Arrivals)
{
    public IEnumerable<Rule> Copied => Moved.Concat(Shared);

    public int Size => Moved.Count + Shared.Count;

    /// <summary>In bit/s.</summary>
    public double Traffic { get; } = Arrivals.Sum(arrival => arrival.Flow.Rate);
}
