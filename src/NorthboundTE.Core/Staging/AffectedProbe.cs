using NorthboundTE.Core.Verification;

namespace NorthboundTE.Core.Staging;

/// <summary>A packet that an update might harm.</summary>
/// <param name="Goal">Its fate once the update is over.</param>
/// <param name="ByRulesAlone">It will then need no help from the controller.</param>
internal sealed record AffectedProbe(Probe Probe, Fate Goal, bool ByRulesAlone);
