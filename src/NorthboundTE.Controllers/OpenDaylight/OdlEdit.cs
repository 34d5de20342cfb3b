using System.Globalization;
using System.Text.Json.Nodes;
using NorthboundTE.Core.Rules;

namespace NorthboundTE.Controllers.OpenDaylight;

/// <summary>Stores <paramref name="Rule"/> under an id or, with no rule, removes what is there.</summary>
internal sealed record OdlEdit(string Node, string Id, Rule? Rule, string Name)
{
    // Cookie and timeouts never vary: a change to either would be made as a delete and then an add, with a gap between.
    public JsonObject Flow(Rule rule) =>
        new()
        {
            ["flow-node-inventory:flow"] = new JsonArray(
                new JsonObject
                {
                    ["id"] = Id,
                    ["flow-name"] = Name,
                    ["table_id"] = 0,
                    ["priority"] = rule.Priority,
                    ["cookie"] = OdlCookies.Ours.ToString(CultureInfo.InvariantCulture),
                    ["idle-timeout"] = 0,
                    ["hard-timeout"] = 0,
                    ["match"] = OdlMatches.Write(rule.Match),
                    ["instructions"] = OdlActions.Write(rule.Treatment),
                }
            ),
        };
}
