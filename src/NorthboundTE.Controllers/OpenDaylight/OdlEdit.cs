using NorthboundTE.Core.Rules;

namespace NorthboundTE.Controllers.OpenDaylight;

/// <summary>Stores <paramref name="Rule"/> under an id or, with no rule, removes what is there.</summary>
internal sealed record OdlEdit(string Node, string Id, Rule? Rule, string Name);
