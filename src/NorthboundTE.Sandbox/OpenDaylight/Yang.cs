using System.Globalization;
using System.Numerics;
using System.Text.Json.Nodes;
using NorthboundTE.Core.Networks;

namespace NorthboundTE.Sandbox.OpenDaylight;

/// <summary>YANG's conventions in JSON: optional module prefixes, no empty lists, and numbers that may be strings.</summary>
internal static class Yang
{
    public const string Inventory = "opendaylight-inventory:";
    public const string FlowNode = "flow-node-inventory:";
    public const string Topology = "network-topology:";

    public static string LocalName(string name) => name[(name.IndexOf(':', StringComparison.Ordinal) + 1)..];

    public static IEnumerable<(string Name, JsonNode Value)> Children(this JsonNode? node) =>
        node switch
        {
            null => [],
            JsonObject members => members.Select(member =>
                (LocalName(member.Key), member.Value ?? throw RestconfException.Malformed($"{member.Key} is null"))
            ),
            _ => throw RestconfException.Malformed($"{node.GetPath()} is not a container"),
        };

    public static JsonNode? Child(this JsonNode? node, string name) =>
        node.Children().FirstOrDefault(child => child.Name == name).Value;

    public static JsonNode Required(this JsonNode? node, string name) =>
        node.Child(name) ?? throw RestconfException.Malformed($"{name} is missing");

    public static IEnumerable<JsonNode> Entries(this JsonNode? list) =>
        list switch
        {
            null => [],
            JsonArray items => items.OfType<JsonNode>(),
            _ => [list],
        };

    public static T As<T>(this JsonNode leaf)
        where T : IBinaryInteger<T> =>
        T.TryParse(leaf.ToString(), NumberStyles.None, null, out var number)
            ? number
            : throw RestconfException.Malformed($"{leaf} is out of range for {leaf.GetPath()}");

    public static MacAddress AsMac(this JsonNode leaf) =>
        MacAddress.TryParse(leaf.ToString(), out var mac)
            ? mac
            : throw RestconfException.Malformed($"{leaf} is not a MAC address");

    /// <summary>Null for an empty list, which is left out.</summary>
    public static JsonArray? List(IEnumerable<JsonNode?> entries) =>
        new JsonArray([.. entries]) is { Count: > 0 } list ? list : null;

    /// <summary>A container of those children that have a value.</summary>
    public static JsonObject Container(params IEnumerable<(string Name, JsonNode? Value)> children) =>
        new(
            children
                .Where(child => child.Value is not null)
                .Select(child => KeyValuePair.Create(child.Name, child.Value))
        );
}
