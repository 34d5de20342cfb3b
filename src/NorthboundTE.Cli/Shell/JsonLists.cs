using System.Text.Json;

namespace NorthboundTE.Cli.Shell;

internal static class JsonLists
{
    public static void WriteStrings(this Utf8JsonWriter json, string name, IEnumerable<string> items) => json.WriteList(name, items, json.WriteStringValue);

    public static void WriteObjects<T>(this Utf8JsonWriter json, string name, IEnumerable<T> items, Action<T> writeProperties) => json.WriteList(name, items, item =>
    {
        json.WriteStartObject();
        writeProperties(item);
        json.WriteEndObject();
    });

    private static void WriteList<T>(this Utf8JsonWriter json, string name, IEnumerable<T> items, Action<T> write)
    {
        json.WriteStartArray(name);
        foreach (var item in items)
        {
            write(item);
        }

        json.WriteEndArray();
    }
}
