using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Verification;
using NorthboundTE.Formats.Metrics;

namespace NorthboundTE.Formats.Tests.Metrics;

public sealed class PrometheusTextTests
{
    [Test]
    public void Every_counter_is_there_before_the_first_success()
    {
        var lines = Lines(new RunMetrics().After(CycleOutcome.Failed).After(CycleOutcome.Failed));

        string[] expected =
        [
            "# TYPE nbte_cycles_total counter",
            "nbte_cycles_total{outcome=\"failed\"} 2",
            "nbte_cycles_total{outcome=\"applied\"} 0",
            "nbte_last_success_timestamp_seconds 0",
            "nbte_retries_total 0",
        ];
        Assert.That(lines, Is.SupersetOf(expected));
    }

    [Test]
    public void A_name_cannot_break_out_of_its_label()
    {
        var builder = new NetworkBuilder();
        builder.AddCable(builder.AddSwitch("a\"} 1\nnbte_x{\\"), builder.AddSwitch("b\e[2J"));

        var lines = Lines(new RunMetrics { State = (builder.Build(), new Figures([7, 3], [0.25, 0])) });

        Assert.That(lines, Has.Member("""nbte_table_rules{switch="of:0000000000000001",name="a\"} 1\nnbte_x{\\"} 7"""));
        Assert.That(lines, Has.Member("""nbte_table_rules{switch="of:0000000000000002",name="b\\u001b[2J"} 3"""));
        Assert.That(lines, Has.Member("nbte_max_link_utilization_ratio 0.25"));

        var samples = lines.Where(line => !line.StartsWith('#'));
        Assert.That(samples, Is.Unique.And.All.Match("""^nbte_[a-z_]+(\{(\w+="([^"\\]|\\[n"\\])*",?)+\})? [0-9.]+$"""));
    }

    private static string[] Lines(RunMetrics metrics)
    {
        using var writer = new StringWriter();
        PrometheusText.Write(metrics, writer);
        return writer.ToString().Split('\n')[..^1];
    }
}
