using Cronos;
using NorthboundTE.Core;
using NorthboundTE.Formats.Text;

namespace NorthboundTE.Cli.Unattended;

/// <summary>A cron expression in local time: five fields, six with seconds first, or a macro such as <c>@hourly</c>.</summary>
internal sealed class Schedule(CronExpression cron, TimeProvider time)
{
    /// <exception cref="InputException">The text is no such expression, or names a day that never comes.</exception>
    public static Schedule Parse(string text, TimeProvider time)
    {
        var fields = text.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries).Length;
        try
        {
            var schedule = new Schedule(CronExpression.Parse(text, fields == 6 ? CronFormat.IncludeSeconds : CronFormat.Standard), time);
            return schedule.Next() < DateTimeOffset.MaxValue ? schedule : throw new InputException($"the schedule {Names.Quote(text)} never comes round");
        }
        catch (Exception error) when (error is CronFormatException or ArgumentException)
        {
            throw new InputException($"the schedule {Names.Quote(text)} is not a cron expression such as \"*/10 * * * *\": {error.Message}", error);
        }
    }

    public DateTimeOffset Next() => cron.GetNextOccurrence(time.GetUtcNow(), time.LocalTimeZone) ?? DateTimeOffset.MaxValue;
}
