using System.Globalization;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Verification;
using NorthboundTE.Core.Verification.Cuts;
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
        text.WriteRun(metrics);
        if (metrics.State is { } state)
        {
            text.WriteFlows(state.Figures);
            text.WriteLinks(state.Network, state.Figures);
            text.WriteTables(state.Network, state.Figures, metrics.GroupCounts);
        }

        if (metrics.Cuts is { } cuts)
        {
            text.WriteCuts(cuts);
        }
    }

    private static string Labels(params (string Name, string Value)[] labels)
    {
        var pairs = labels.Select(label => $"{label.Name}=\"{Escape(label.Value)}\"");
        return "{" + string.Join(',', pairs) + "}";
    }

    // The format has an escape for line ends, and none for other control characters.
    private static string Escape(string value)
    {
        var lines = value.ReplaceLineEndings("\n").Split('\n');
        return string.Join(@"\n", lines.Select(EscapeLine));
    }

    private static string EscapeLine(string line) =>
        Names
            .Printable(line)
            .Replace("\\", @"\\", StringComparison.Ordinal)
            .Replace("\"", "\\\"", StringComparison.Ordinal);

    private void WriteRun(RunMetrics metrics)
    {
        var controllerUp = metrics.ControllerUp ? 1 : 0;
        var lastSuccess = metrics.LastSuccess?.ToUnixTimeSeconds() ?? 0;
        var cycles =
            from outcome in Enum.GetValues<CycleOutcome>()
            let labels = Labels(("outcome", outcome.ToString().ToLowerInvariant()))
            select (labels, (double)metrics.Cycles.GetValueOrDefault(outcome));

        WriteMetric("controller_up", "Whether the last read of the controller succeeded.", controllerUp);
        WriteMetric(
            "last_success_timestamp_seconds",
            "When a cycle last left the network as planned; 0 if none has.",
            lastSuccess
        );
        WriteMetric("last_cycle_duration_seconds", "How long the last cycle took.", metrics.LastDuration.TotalSeconds);
        WriteMetric("cycles_total", "Cycles by how they ended.", cycles);
        WriteMetric("repairs_total", "Cycles that a change of topology started.", metrics.Repairs);
        WriteMetric("rule_changes_total", "Rule changes of the plans that were applied in full.", metrics.Changes);
        WriteMetric(
            "group_changes_total",
            "Group changes of the plans that were applied in full.",
            metrics.GroupChanges
        );
        WriteMetric("retries_total", "Requests to the controller that were tried again.", metrics.Retries);
    }

    private void WriteFlows(Figures figures)
    {
        WriteMetric("flows", "Flows that the last plan knew of.", figures.Flows);
        WriteMetric("controlled_flows", "Flows that a rule of their own counts.", figures.ControlledFlows);
    }

    private void WriteLinks(Network network, Figures figures)
    {
        var labels = network.Links.Select(link =>
            Labels(("from", network.PortId(link.From)), ("to", network.PortId(link.To)))
        );
        var busiest = figures.MaxUtilization;
        var utilizations = labels.Zip(figures.Utilizations);

        WriteMetric("max_link_utilization_ratio", "The load of the busiest link as planned; 1 is full.", busiest);
        WriteMetric("link_utilization_ratio", "The load of each link as planned; 1 is full.", utilizations);
    }

    private void WriteCuts(CutFigures cuts)
    {
        WriteMetric("cuts", "Cables that have a way round them.", cuts.Cables);
        WriteMetric("cuts_survived", "Cables whose loss every flow survives, with no rule changed.", cuts.Survived);
    }

    private void WriteTables(Network network, Figures figures, IReadOnlyList<int> groupCounts)
    {
        // The id is a label too: names need not be unique, and a repeated series would void the whole file.
        var switches = network.Switches;
        var labels = switches.Select(@switch => Labels(("switch", @switch.Id), ("name", @switch.Name))).ToArray();
        var ruleCounts = figures.RuleCounts.Select(count => (double)count);
        var tableSizes = switches.Select(@switch => (double)@switch.TableSize);
        var groups = groupCounts.Select(count => (double)count);
        var groupTableSizes = switches.Select(@switch => (double)@switch.GroupTableSize);

        WriteMetric("table_rules", "All apps' rules on each switch.", labels.Zip(ruleCounts));
        WriteMetric("table_size", "The entries that each switch holds.", labels.Zip(tableSizes));
        WriteMetric("table_groups", "All apps' groups on each switch, as planned.", labels.Zip(groups));
        WriteMetric("group_table_size", "The groups that each switch holds.", labels.Zip(groupTableSizes));
    }

    private void WriteMetric(string name, string help, double value) => WriteMetric(name, help, [("", value)]);

    private void WriteMetric(string name, string help, IEnumerable<(string Labels, double Value)> samples)
    {
        var type = name.EndsWith("_total", StringComparison.Ordinal) ? "counter" : "gauge";
        _writer.Write($"# HELP nbte_{name} {help}\n");
        _writer.Write($"# TYPE nbte_{name} {type}\n");
        foreach (var (labels, value) in samples)
        {
            _writer.Write(string.Create(CultureInfo.InvariantCulture, $"nbte_{name}{labels} {value}\n"));
        }
    }
}
