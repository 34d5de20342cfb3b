using System.Text.Json;
using NorthboundTE.Formats.Text;

namespace NorthboundTE.Formats.Views;

/// <summary>A value of a row that is both a CSV column and a JSON property.</summary>
internal sealed record Field<T>(string Key, Func<T, string> CsvCell, Action<Utf8JsonWriter, T> WriteJson);

internal static class Field
{
    public static Field<T> Figure<T>(string key, Func<T, double?> read) =>
        new(key, row => Csv.Figure(read(row)), (json, row) => json.WriteFigure(key, read(row)));

    public static Field<T> Words<T>(string key, Func<T, string?> read) =>
        new(key, row => Csv.EscapeFormula(read(row) ?? ""), (json, row) => json.WriteString(key, read(row)));
}
