namespace NorthboundTE.Strategies.Passes.Delegation.Surveying;

/// <summary>What a detour does in one period.</summary>
/// <param name="Freed">Entries at the origin, its aggregation rule deducted.</param>
/// <param name="Borrowed">Entries at the remote switch.</param>
/// <param name="Traffic">The bit/s added to its cable, each way.</param>
/// <param name="NewFlows">Flows that have started since the period before, whose rules go to the remote switch.</param>
internal sealed record Footprint(int Freed, int Borrowed, double Traffic, int NewFlows);
