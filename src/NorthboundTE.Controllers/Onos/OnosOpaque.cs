using System.Text.Json;
using NorthboundTE.Controllers.Json;

namespace NorthboundTE.Controllers.Onos;

/// <summary>
/// Criteria and instructions that we do not model. ONOS's own are kept as their JSON and written back as they came;
/// any other controller's travel through a saved snapshot inside an EXTENSION.
/// </summary>
internal static class OnosOpaque
{
    public static string Read(JsonElement part) => part.Find("opaque")?.Text() ?? part.Compact();

    public static void Write(Utf8JsonWriter json, string text, bool harmless = false, int? nextTable = null)
    {
        var isFromOnos = text.StartsWith("{\"", StringComparison.Ordinal);
        if (isFromOnos)
        {
            // A match's opaque criteria are joined by commas.
            var parts = JsonElement.Parse($"[{text}]");
            foreach (var part in parts.EnumerateArray())
            {
                part.WriteTo(json);
            }

            return;
        }

        json.WriteStartObject();
        json.WriteString("type", "EXTENSION");
        json.WriteString("opaque", text);
        if (harmless)
        {
            json.WriteBoolean("harmless", true);
        }

        if (nextTable is { } table)
        {
            json.WriteNumber("nextTable", table);
        }

        json.WriteEndObject();
    }
}
