using NorthboundTE.Core.Rules;

namespace NorthboundTE.Strategies.State.Delegations;

/// <summary>A detour that is in force, with the rules that its remote switch holds.</summary>
/// <param name="Moved">The rules that leave the origin.</param>
/// <param name="Shared">The rules that are copied, and stay on the origin too.</param>
/// <param name="Misses">What becomes of the packets that meet no copy.</param>
/// <param name="Traffic">The bit/s added to its cable, each way.</param>
internal sealed record PortDelegation(
    Detour Detour,
    IReadOnlyList<Rule> Moved,
    IReadOnlyList<Rule> Shared,
    IReadOnlyList<MissRule> Misses,
    double Traffic
);
