namespace NorthboundTE.Core.Rules;

/// <summary>A reading of a rule's or port's counters.</summary>
/// <param name="Age">The seconds that they have run.</param>
/// <param name="ReadAt">
/// When the controller last polled them, in seconds on any clock of its own: only differences mean anything.
/// </param>
public sealed record RuleCounters(ulong Bytes, ulong Packets, double Age, double ReadAt);
