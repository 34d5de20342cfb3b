using System.Globalization;
using System.Text.Json;
using System.Text.Json.Nodes;
using NorthboundTE.Core.Networks;
using NorthboundTE.Sandbox.Control;

namespace NorthboundTE.Sandbox.Onos;

/// <summary>Reads members as leniently as ONOS does, and fails with its messages.</summary>
internal static class OnosJson
{
    private const string MacForm = "12 hex digits separated pairwise by :'s";
    private const string PrefixForms = "\"x.x.x.x/y\" or \"xxxx:xxxx:xxxx:xxxx:xxxx:xxxx:xxxx:xxxx/y\"";

    /// <summary>A device's id as it stands in a URL, with its colons kept.</summary>
    public static string PathSegment(string device) =>
        Uri.EscapeDataString(device).Replace("%3A", ":", StringComparison.Ordinal);

    public static JsonObject Members(this JsonNode? node) =>
        node?.AsObject() ?? throw new InvalidOperationException("The node must be of type 'JsonObject'.");

    public static IEnumerable<JsonObject> Items(this JsonNode? parent, string list) =>
        parent?[list]?.AsArray().Select(Members) ?? [];

    public static string Text(this JsonObject item, string member) =>
        item[member]?.ToString() ?? throw OnosException.BadRequest($"{member} member is required");

    /// <summary>Text that is not a number silently becomes 0.</summary>
    public static long Number(this JsonObject item, string member) =>
        long.TryParse(item.Text(member), NumberStyles.AllowLeadingSign, null, out var number) ? number : 0;

    public static MacAddress Mac(this JsonObject item, string member) =>
        MacAddress.TryParse(item.Text(member), out var mac)
            ? mac
            : throw OnosException.BadRequest($"Specified MAC Address must contain {MacForm}.");

    public static ushort EthType(this JsonObject item, string member)
    {
        var text = item.Text(member);
        if (text is ['0', 'x', .. var hex] && ushort.TryParse(hex, NumberStyles.AllowHexSpecifier, null, out var type))
        {
            return type;
        }

        return (ushort)item.Number(member);
    }

    /// <summary>Host bits are cleared.</summary>
    public static IpPrefix Prefix(this JsonObject item, string member)
    {
        var text = item.Text(member);
        if (IpPrefix.Parse(text, NumberStyles.None) is not { } prefix)
        {
            throw OnosException.BadRequest($"Malformed IP prefix string: {text}. Address must take form {PrefixForms}");
        }

        return prefix.WithoutHostBits();
    }

    /// <summary>
    /// The criteria or instructions in the opaque text of a rule. Text that is not ONOS's becomes one of its own opaque
    /// extensions.
    /// </summary>
    public static IEnumerable<JsonObject> Unpack(string opaque)
    {
        var items = ParseList(opaque);
        if (items is not null && items.All(HasType))
        {
            return items.Select(item => item!.DeepClone().AsObject());
        }

        return [new JsonObject { ["type"] = "EXTENSION", ["extension"] = opaque }];

        static bool HasType(JsonNode? item) => item is JsonObject members && members.ContainsKey("type");
    }

    private static JsonArray? ParseList(string text)
    {
        try
        {
            var list = text.StartsWith('[') ? text : $"[{text}]";
            return JsonNode.Parse(list)!.AsArray();
        }
        catch (JsonException)
        {
            // Another controller's spelling, or a description for people.
            return null;
        }
    }
}
