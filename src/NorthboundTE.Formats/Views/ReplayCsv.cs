using NorthboundTE.Core.Replay;
using NorthboundTE.Formats.Text;

namespace NorthboundTE.Formats.Views;

/// <summary>A replay as one table for a spreadsheet. Its columns are named as the JSON's fields are.</summary>
public static class ReplayCsv
{
    /// <param name="listCycles">A row for each cycle, in place of those for the strategy, ECMP and the optimum.</param>
    public static void Write(TextWriter writer, ReplayResult replay, bool listCycles = false)
    {
        if (listCycles)
        {
            WriteRows(writer, ReplayFields.OfCycle(replay), replay.Cycles);
            return;
        }

        var summary = new ReplaySummary(replay);
        WriteRows(writer, ReplayFields.OfRouting(summary), summary.Routings);
    }

    private static void WriteRows<T>(TextWriter writer, Field<T>[] fields, IEnumerable<T> rows)
    {
        using var csv = Csv.Write(writer);
        csv.WriteRow([.. fields.Select(field => field.Key)]);
        foreach (var row in rows)
        {
            csv.WriteRow([.. fields.Select(field => field.CsvCell(row))]);
        }
    }
}
