using Cronos;
using NorthboundTE.Core;
using NorthboundTE.Formats.Text;

namespace NorthboundTE.Cli.Unattended;

/// <summary>
/// A cron expression in local time: five fields, six with seconds first, or a macro such as <c>@hourly</c>.
/// </summary>
internal sealed class Schedule(IReadOnlyList<CronExpression> alternatives, TimeProvider time)
{
    private const int FieldsWithoutSeconds = 5;

    /// <exception cref="InputException">The text is no such expression, or names a day that never comes.</exception>
    public static Schedule Parse(string text, TimeProvider time)
    {
        var fields = text.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries);
        var format = fields.Length == FieldsWithoutSeconds + 1 ? CronFormat.IncludeSeconds : CronFormat.Standard;
        try
        {
            var expressions = Alternatives(fields).Select(line => CronExpression.Parse(line, format));
            var schedule = new Schedule([.. expressions], time);
            if (schedule.Next() == DateTimeOffset.MaxValue)
            {
                throw new InputException($"the schedule {Names.Quote(text)} never comes round");
            }

            return schedule;
        }
        catch (Exception error) when (error is CronFormatException or ArgumentException)
        {
            throw new InputException(
                $"the schedule {Names.Quote(text)} is not a cron expression such as \"*/10 * * * *\": {error.Message}",
                error
            );
        }
    }

    /// <summary>The next time that matches, or <see cref="DateTimeOffset.MaxValue"/> if none ever does.</summary>
    public DateTimeOffset Next()
    {
        var now = time.GetUtcNow();
        return alternatives.Min(cron => cron.GetNextOccurrence(now, time.LocalTimeZone)) ?? DateTimeOffset.MaxValue;
    }

    /// <summary>Where both day fields are restricted, cron wants either to match, and Cronos both.</summary>
    private static string[] Alternatives(string[] fields)
    {
        if (fields is not [.. var timeFields, var dayOfMonth, var month, var dayOfWeek])
        {
            return [string.Join(' ', fields)];
        }

        if (fields.Length < FieldsWithoutSeconds || !IsRestricted(dayOfMonth) || !IsRestricted(dayOfWeek))
        {
            return [string.Join(' ', fields)];
        }

        var timeOfDay = string.Join(' ', timeFields);
        return [$"{timeOfDay} {dayOfMonth} {month} *", $"{timeOfDay} * {month} {dayOfWeek}"];
    }

    // As in cron, only the first character counts, so */2 is not a restriction.
    private static bool IsRestricted(string field) => field[0] is not ('*' or '?');
}
