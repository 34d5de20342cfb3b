using NorthboundTE.Core.Rules;

namespace NorthboundTE.Controllers;

/// <summary>
/// Writes <paramref name="Rule"/> in place of the entry <paramref name="Listed"/>, if any. With no rule, deletes that
/// entry.
/// </summary>
public sealed record RuleWrite(string SwitchId, Rule? Rule, FlowEntry? Listed);
