using System.Text.Json;
using System.Text.Json.Nodes;
using NorthboundTE.Controllers.Http;

namespace NorthboundTE.Controllers.OpenDaylight;

/// <summary>Edits for one switch, as a YANG-Patch whose size is known while it grows.</summary>
internal sealed class OdlPatch
{
    /// <summary>Room for what a patch has besides its edits.</summary>
    private const int FrameBytes = 256;

    private readonly List<string> _items = [];

    public List<OdlEdit> Edits { get; } = [];

    public int Bytes { get; private set; } = FrameBytes;

    /// <summary>The edit's text in a patch. It is all ASCII, so its length is its size in bytes.</summary>
    public static string ItemOf(OdlEdit edit)
    {
        // "remove", unlike "delete", does not mind an absent rule. The parser needs the target before the value.
        var item = new JsonObject
        {
            ["edit-id"] = edit.Id,
            ["operation"] = edit.Rule is null ? "remove" : "replace",
            ["target"] = $"/flow={Uri.EscapeDataString(edit.Id)}",
        };
        if (edit.Rule is not null)
        {
            item["value"] = edit.Flow(edit.Rule);
        }

        return item.ToJsonString();
    }

    public void Add(OdlEdit edit, string item)
    {
        Edits.Add(edit);
        _items.Add(item);
        Bytes += item.Length + ",".Length;
    }

    public HttpContent Body() => JsonBody.Of(Write, "application/yang-patch+json");

    private void Write(Utf8JsonWriter json)
    {
        json.WriteStartObject();
        json.WriteStartObject("ietf-yang-patch:yang-patch");
        json.WriteString("patch-id", Edits[0].Name);
        json.WriteStartArray("edit");
        foreach (var item in _items)
        {
            json.WriteRawValue(item, skipInputValidation: true);
        }

        json.WriteEndArray();
        json.WriteEndObject();
        json.WriteEndObject();
    }
}
