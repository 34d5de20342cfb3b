using NorthboundTE.Strategies.Paths;

namespace NorthboundTE.Strategies.State;

/// <summary>
/// Rules that carry all flows of a host pair, new ones too. For each switch that holds one: the link out of it, or
/// <see cref="Graph.None"/> to the host.
/// </summary>
internal sealed record PairRoute(IReadOnlyDictionary<int, int> LinkFrom);
