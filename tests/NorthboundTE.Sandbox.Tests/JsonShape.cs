using System.Text.Json;
using System.Text.Json.Nodes;

namespace NorthboundTE.Sandbox.Tests;

internal static class JsonShape
{
    /// <summary>
    /// The path and JSON type of every leaf, with a list's items merged. That is all that a client may depend on.
    /// </summary>
    public static string[] Of(JsonNode node, string path = "") =>
        node switch
        {
            JsonObject members => [.. members.SelectMany(member => Of(member.Value, $"{path}/{member.Key}"))],
            JsonArray items => [.. items.SelectMany(item => Of(item, $"{path}[]")).Distinct()],
            _ => [$"{path}: {TypeOf(node)}"],
        };

    public static string Text(this JsonNode node, string member) => node[member].ToString();

    private static string TypeOf(JsonNode leaf)
    {
        var kind = leaf.GetValueKind();
        return kind is JsonValueKind.True or JsonValueKind.False ? "Boolean" : kind.ToString();
    }
}
