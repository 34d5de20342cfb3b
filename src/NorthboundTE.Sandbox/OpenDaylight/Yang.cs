using System.Globalization;
using System.Numerics;
using System.Text.Json.Nodes;
using NorthboundTE.Core.Networks;

namespace NorthboundTE.Sandbox.OpenDaylight;

/// <summary>
/// YANG's conventions in JSON: optional module prefixes, no empty lists, and numbers that may be strings.
/// </summary>
internal static class Yang
{
    public const string Inventory = "opendaylight-inventory:";
    public const string FlowNode = "flow-node-inventory:";
    public const string GroupStatistics = "opendaylight-group-statistics:";
    public const string Topology = "network-topology:";

    public static string LocalName(string name) => name[(name.IndexOf(':', StringComparison.Ordinal) + 1)..];

    public static IEnumerable<YangMember> Children(this JsonNode? node) =>
        node switch
        {
            null => [],
            JsonObject members => members.Select(ToMember),
            _ => throw RestconfException.Malformed($"{node.GetPath()} is not a container"),
        };

    public static JsonNode? Child(this JsonNode? node, string name) =>
        node.Children().FirstOrDefault(child => child.Name == name).Value;

    public static JsonNode Required(this JsonNode? node, string name) =>
        node.Child(name) ?? throw RestconfException.Malformed($"{name} is missing");

    public static void RequireOnly(this JsonNode? node, string[] knownMembers)
    {
        foreach (var member in node.Children())
        {
            if (!knownMembers.Contains(member.Name))
            {
                throw RestconfException.UnknownElement(member.Name);
            }
        }
    }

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
    public static JsonArray? List(IEnumerable<JsonNode?> entries)
    {
        var list = new JsonArray([.. entries]);
        return list.Count == 0 ? null : list;
    }

    /// <summary>A container of those children that have a value.</summary>
    public static JsonObject Container(params ReadOnlySpan<(string Name, JsonNode? Value)> children)
    {
        var container = new JsonObject();
        foreach (var (name, value) in children)
        {
            if (value is not null)
            {
                container.Add(name, value);
            }
        }

        return container;
    }

    private static YangMember ToMember(KeyValuePair<string, JsonNode?> property)
    {
        var value = property.Value ?? throw RestconfException.Malformed($"{property.Key} is null");
        return new YangMember(LocalName(property.Key), value);
    }
}

/// <summary>A child of a container, named without its module.</summary>
internal readonly record struct YangMember(string Name, JsonNode Value)
{
    /// <summary>The text under which a rule keeps a member that it does not model.</summary>
    public override string ToString() => $"{Name}={Value.ToJsonString()}";
}
