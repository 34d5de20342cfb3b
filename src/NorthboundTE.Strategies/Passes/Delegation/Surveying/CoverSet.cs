using NorthboundTE.Core.Rules;

namespace NorthboundTE.Strategies.Passes.Delegation.Surveying;

/// <summary>
/// Every rule that a template's packets may meet. With all of them copied, the remote switch decides as the origin
/// would have.
/// </summary>
/// <param name="Moved">The rules that serve no other packets, and leave the origin.</param>
/// <param name="Shared">The rules that stay there too.</param>
/// <param name="Arrivals">The flows that would take the detour.</param>
internal sealed record CoverSet(IReadOnlyList<Rule> Moved, IReadOnlyList<Rule> Shared, IReadOnlyList<Arrival> Arrivals)
{
    public int Size => Moved.Count + Shared.Count;

    /// <summary>In bit/s.</summary>
    public double Traffic { get; } = Arrivals.Sum(arrival => arrival.Flow.Rate);
}
