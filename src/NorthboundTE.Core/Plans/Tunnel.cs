using NorthboundTE.Core.Traffic;

namespace NorthboundTE.Core.Plans;

/// <summary>A tunnel: its ID in binary digits, the switches on its path by index, and the flows that take it.</summary>
public sealed record Tunnel(string Name, string Id, IReadOnlyList<int> Path, IReadOnlyList<Flow> Flows);
