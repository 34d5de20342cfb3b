using System.Globalization;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Verification;
using NorthboundTE.Formats.Text;

namespace NorthboundTE.Formats.Metrics;

/// <summary>Prometheus's text format, as the node exporter's textfile collector reads it.</summary>
public sealed class PrometheusText
{
    private readonly TextWriter _writer;

    private PrometheusText(TextWriter writer) => _writer = writer;

    public static void Write(RunMetrics metrics, TextWriter writer)
    {
        var text = new PrometheusText(writer);
        text.Single(
            "controller_up",
            "Whether the last read of the controller succeeded.",
            metrics.ControllerUp ? 1 : 0
        );
        text.Single(
            "last_success_timestamp_seconds",
            "When a cycle last left the network as planned; 0 if none has.",
            metrics.LastSuccess?.ToUnixTimeSeconds() ?? 0
        );
        text.Single("last_cycle_duration_seconds", "How long the last cycle took.", metrics.LastDuration.TotalSeconds);
        text.Family(
            "cycles_total",
            "Cycles by how they ended.",
            Enum.GetValues<CycleOutcome>()
                .Select(outcome =>
                    (
                        Labels(("outcome", outcome.ToString().ToLowerInvariant())),
                        (double)metrics.Cycles.GetValueOrDefault(outcome)
                    )
                )
        );
        text.Single("repairs_total", "Cycles that a change of topology started.", metrics.Repairs);
        text.Single("rule_changes_total", "Rule changes of the plans that were applied in full.", metrics.Changes);
        text.Single("retries_total", "Requests to the controller that were tried again.", metrics.Retries);
        if (metrics.State is var (network, figures))
        {
            text.State(network, figures);
        }
    }

    private static string Labels(params (string Name, string Value)[] labels) =>
        $"{{{string.Join(',', labels.Select(label => $"{label.Name}=\"{Escaped(label.Value)}\""))}}}";

    // The format has an escape for line ends, and none for other control characters.
    private static string Escaped(string value) =>
        string.Join(
            @"\n",
            value
                .ReplaceLineEndings("\n")
                .Split('\n')
                .Select(line =>
                    Names
                        .Printable(line)
                        .Replace("\\", @"\\", StringComparison.Ordinal)
                        .Replace("\"", "\\\"", StringComparison.Ordinal)
                )
        );

    private void State(Network network, Figures figures)
    {
        // Names need not be unique, and a repeated series would void the whole file.
        var switches = network.Switches.Select(s => Labels(("switch", s.Id), ("name", s.Name))).ToArray();
        var links = network.Links.Select(link => Labels(("from", Port(link.From)), ("to", Port(link.To))));
        Single("flows", "Flows that the last plan knew of.", figures.Flows);
        Single("controlled_flows", "Flows that a rule of their own counts.", figures.ControlledFlows);
        Single(
            "max_link_utilization_ratio",
            "The load of the busiest link as planned; 1 is full.",
            figures.MaxUtilization
        );
        Family(
            "link_utilization_ratio",
            "The load of each link as planned; 1 is full.",
            links.Zip(figures.Utilizations)
        );
        Family(
            "table_rules",
            "All apps' rules on each switch.",
            switches.Zip(figures.RuleCounts.Select(count => (double)count))
        );
        Family(
            "table_size",
            "The entries that each switch holds.",
            switches.Zip(network.Switches.Select(s => (double)s.TableSize))
        );

        string Port(SwitchPort port) => $"{network.Switches[port.Switch].Id}/{port.Port}";
    }

    private void Single(string name, string help, double value) => Family(name, help, [("", value)]);

    private void Family(string name, string help, IEnumerable<(string Labels, double Value)> samples)
    {
        _writer.Write(
            $"# HELP nbte_{name} {help}\n# TYPE nbte_{name} {(name.EndsWith("_total", StringComparison.Ordinal) ? "counter" : "gauge")}\n"
        );
        foreach (var (labels, value) in samples)
        {
            _writer.Write(string.Create(CultureInfo.InvariantCulture, $"nbte_{name}{labels} {value}\n"));
        }
    }
}
