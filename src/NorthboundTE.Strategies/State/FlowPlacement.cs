using NorthboundTE.Strategies.Paths;

namespace NorthboundTE.Strategies.State;

/// <summary>All that a <see cref="RoutingState"/> holds for one flow, so that a change can be taken back.</summary>
/// <param name="IsPlaced">Whether its rules and its load are in the ledger.</param>
/// <param name="OwnPath">Null if it follows its tree.</param>
/// <param name="Counter">The switch with a rule that only counts it, or <see cref="Graph.None"/>.</param>
/// <param name="PairRoute">The route of its host pair, if that has one.</param>
internal readonly record struct FlowPlacement(
    int Flow,
    bool IsPlaced,
    int[]? OwnPath,
    int Counter,
    PairRoute? PairRoute
);
