using NorthboundTE.Core.Rules;

namespace NorthboundTE.Controllers.Applying;

/// <summary>A write that was never confirmed.</summary>
/// <param name="Rule">The rule that was written. Null for a delete, and for a group.</param>
/// <param name="IsOffline">Whether its switch was offline when the write was given up.</param>
internal sealed record StuckWrite(string SwitchId, Rule? Rule, bool IsOffline);
