using System.Text.Json;
using NorthboundTE.Core.Replay;

namespace NorthboundTE.Formats.Views;

/// <summary>A replay for scripts: its summary, and every cycle.</summary>
public static class ReplayJson
{
    public static void Write(Stream stream, ReplayResult replay) =>
        Json.WriteDocument(stream, json => WriteProperties(json, replay));

    private static void WriteProperties(Utf8JsonWriter json, ReplayResult replay)
    {
        var summary = new ReplaySummary(replay);
        var settings = replay.FirstPlan.Settings;
        json.WriteString("strategy", settings.Strategy);
        json.WriteString("solver", Wording.Word(settings.Solver));
        json.WriteString("newFlows", Wording.Word(settings.NewFlows));
        json.WriteNumber("scale", replay.Scale);
        json.WriteNumber("intervals", replay.Cycles.Count + 1);
        json.WriteFigure("installChanges", summary.InstallChanges);
        WriteRows(json, "rows", ReplayFields.OfRouting(summary), summary.Routings);
        json.WriteStrings("assumed", summary.Assumptions);
        json.WriteStrings("warnings", replay.Warnings);
        WriteRows(json, "cycles", ReplayFields.OfCycle(replay), replay.Cycles);
    }

    private static void WriteRows<T>(Utf8JsonWriter json, string name, Field<T>[] fields, IEnumerable<T> rows)
    {
        json.WriteObjects(name, rows, WriteRow);

        void WriteRow(T row)
        {
            foreach (var field in fields)
            {
                field.WriteJson(json, row);
            }
        }
    }
}
