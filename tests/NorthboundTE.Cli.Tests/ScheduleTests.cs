using System.Globalization;
using Microsoft.Extensions.Time.Testing;
using NorthboundTE.Cli.Unattended;
using NorthboundTE.Core;

namespace NorthboundTE.Cli.Tests;

public sealed class ScheduleTests
{
    private static readonly FakeTimeProvider Thursday = new(new DateTimeOffset(2026, 1, 1, 12, 0, 0, TimeSpan.Zero));

    [TestCase("0 0 30 2 1", "2026-02-02")]
    [TestCase("0 0 13 * FRI", "2026-01-02")]
    [TestCase("0 0 3 * MON", "2026-01-03")]
    [TestCase("0 0 0 3 * MON", "2026-01-03")]
    [TestCase("0 0 13 * *", "2026-01-13")]
    [TestCase("0 0 ? * MON", "2026-01-05")]
    [TestCase("0 0 */2 * FRI", "2026-01-09")]
    [TestCase("@monthly", "2026-02-01")]
    public void The_day_fields_combine_as_in_cron(string text, string day)
    {
        var next = Schedule.Parse(text, Thursday).Next();

        Assert.That(next.ToString("yyyy-MM-dd", CultureInfo.InvariantCulture), Is.EqualTo(day));
    }

    [TestCase("0 0 30 2 *", "never comes round")]
    [TestCase("0 0 32 2 1", "not a cron expression")]
    [TestCase("0 0 1 2 8", "not a cron expression")]
    public void A_day_that_does_not_exist_is_an_error(string text, string message) =>
        Assert.That(
            () => Schedule.Parse(text, Thursday),
            Throws.TypeOf<InputException>().With.Message.Contains(message)
        );
}
