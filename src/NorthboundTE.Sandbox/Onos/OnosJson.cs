using System.Globalization;
using System.Net;
using System.Text.Json;
using System.Text.Json.Nodes;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;

namespace NorthboundTE.Sandbox.Onos;

/// <summary>Reads members as leniently as ONOS does, and fails with its messages.</summary>
internal static class OnosJson
{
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
            : throw OnosException.BadRequest(
                "Specified MAC Address must contain 12 hex digits separated pairwise by :'s."
            );

    public static ushort EthType(this JsonObject item, string member) =>
        item.Text(member) is ['0', 'x', .. var hex]
        && ushort.TryParse(hex, NumberStyles.AllowHexSpecifier, null, out var type)
            ? type
            : (ushort)item.Number(member);

    /// <summary>Host bits are cleared.</summary>
    public static (IPAddress Address, int Length) Prefix(this JsonObject item, string member)
    {
        if (
            item.Text(member).Split('/') is [var text, var digits]
            && IPAddress.TryParse(text, out var address)
            && int.TryParse(digits, NumberStyles.None, null, out var length)
            && IpBits.EthTypeOf(address) is var type
            && length <= IpBits.Width(type)
        )
        {
            return (IpBits.ToAddress(IpBits.Of(address) & IpBits.Mask(length), type), length);
        }

        throw OnosException.BadRequest(
            $"Malformed IP prefix string: {item.Text(member)}. Address must take form \"x.x.x.x/y\" or \"xxxx:xxxx:xxxx:xxxx:xxxx:xxxx:xxxx:xxxx/y\""
        );
    }

    /// <summary>The criteria or instructions in the opaque text of a rule. Text that is not ONOS's becomes one of its own opaque extensions.</summary>
    public static IEnumerable<JsonObject> Unpack(string opaque)
    {
        try
        {
            var items = JsonNode.Parse(opaque.StartsWith('[') ? opaque : $"[{opaque}]")!.AsArray();
            if (items.All(item => item is JsonObject members && members.ContainsKey("type")))
            {
                return items.Select(item => item!.DeepClone().AsObject());
            }
        }
        catch (JsonException)
        {
            // Another controller's spelling, or a description for people.
        }

        return [new JsonObject { ["type"] = "EXTENSION", ["extension"] = opaque }];
    }
}
