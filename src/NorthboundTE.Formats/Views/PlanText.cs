using System.Text;
using NorthboundTE.Core.Plans;
using NorthboundTE.Formats.Text;

namespace NorthboundTE.Formats.Views;

/// <summary>The dry run: figures before and after, then every write by switch.</summary>
public sealed class PlanText
{
    /// <summary>The longest label, "Gap to the bound", and two spaces.</summary>
    private const int LabelWidth = 18;

    /// <summary>Keeps one long match from pushing every treatment of its switch off the screen.</summary>
    private const int WidestTrafficColumn = 48;

    /// <summary>Enough to tell what a tunnel is for; the JSON lists them all.</summary>
    private const int FlowsShownPerTunnel = 8;

    private const int SpaceBetweenColumns = 3;

    private readonly TextWriter _writer;
    private readonly Plan _plan;
    private readonly PlanSummary _summary;
    private readonly Palette _palette;

    private PlanText(TextWriter writer, Plan plan, bool colour)
    {
        _writer = writer;
        _plan = plan;
        _summary = new PlanSummary(plan);
        _palette = new Palette(colour);
    }

    /// <param name="colour">Use ANSI colours, as a terminal wants and a pipe does not.</param>
    /// <param name="summary">Leave out the tunnels and the rules.</param>
    public static void Write(TextWriter writer, Plan plan, bool colour = false, bool summary = false)
    {
        var text = new PlanText(writer, plan, colour);
        text.WriteOpening();
        if (!summary)
        {
            text.WriteDetails();
        }

        text.WriteTotals();
    }

    private void WriteOpening()
    {
        var title = $"{_palette.Bold($"Plan by {_summary.Method}")} for {_summary.Subject}";
        WriteParagraph([title, "", .. FigureLines(), "", .. RemarkLines()]);
    }

    private void WriteDetails()
    {
        if (_plan.Tunnels.Count > 0)
        {
            WriteParagraph(TunnelLines());
        }

        foreach (var diff in PlanDiff.Of(_plan))
        {
            WriteParagraph(ChangeLines(diff));
        }
    }

    private void WriteTotals() => _writer.WriteLine(_palette.Bold(_summary.Totals()));

    /// <summary>One write for each paragraph, not for each line: the console flushes after every write.</summary>
    private void WriteParagraph(IEnumerable<string> lines)
    {
        var paragraph = new StringBuilder().AppendJoin(_writer.NewLine, lines).Append(_writer.NewLine);
        _writer.WriteLine(paragraph.ToString());
    }

    private IEnumerable<string> FigureLines()
    {
        var headlines = _summary.Headlines().ToArray();
        var valueWidth = headlines.Max(headline => Math.Max(headline.Before.Value.Length, headline.After.Value.Length));
        var detailWidth = headlines.Max(headline => headline.Before.Detail.Length) + SpaceBetweenColumns;

        var beforeHeading = "before".PadRight(valueWidth + 1 + detailWidth);
        yield return _palette.Dim($"{"".PadRight(LabelWidth)}{beforeHeading}after");
        foreach (var (label, before, after) in headlines)
        {
            var beforeDetail = _palette.Dim(before.Detail.PadRight(detailWidth));
            var afterDetail = after.Detail.Length == 0 ? "" : " " + _palette.Dim(after.Detail);
            yield return $"{label.PadRight(LabelWidth)}{ValueOf(before)} {beforeDetail}{ValueOf(after)}{afterDetail}";
        }

        string ValueOf(Reading reading)
        {
            var value = reading.Value.PadLeft(valueWidth);
            return _palette.Bold(reading.Alarming ? _palette.Red(value) : value);
        }
    }

    private IEnumerable<string> RemarkLines()
    {
        foreach (var remark in _summary.Remarks())
        {
            foreach (var (index, text) in remark.Lines.Index())
            {
                var label = index == 0 ? remark.Label : "";
                var line = label.PadRight(LabelWidth) + Names.Printable(text);
                yield return remark.Alarming ? _palette.Yellow(line) : line;
            }
        }
    }

    private IEnumerable<string> TunnelLines()
    {
        yield return _palette.Bold("Tunnels");
        foreach (var tunnel in _plan.Tunnels)
        {
            yield return $"  {Names.Printable(tunnel.Name)}  ID {tunnel.Id}  {_summary.PathOf(tunnel)}";
            yield return _palette.Dim($"    {DescribeFlows(tunnel)}");
        }
    }

    private string DescribeFlows(Tunnel tunnel)
    {
        var count = Units.Count(tunnel.Flows.Count, "flow");
        if (tunnel.Flows.Count == 0)
        {
            return count;
        }

        var network = _plan.Current.Network;
        var shown = tunnel.Flows.Take(FlowsShownPerTunnel).Select(flow => Names.Printable(flow.Describe(network)));
        var hidden = tunnel.Flows.Count - FlowsShownPerTunnel;
        var more = hidden > 0 ? $" and {Units.Count(hidden)} more" : "";
        return $"{count}: {string.Join(", ", shown)}{more}";
    }

    private IEnumerable<string> ChangeLines(SwitchDiff diff)
    {
        var purposeWidth = diff.Lines.Max(line => line.Purpose.Length);
        var trafficWidth = Math.Min(WidestTrafficColumn, diff.Lines.Max(line => line.Traffic.Length));
        yield return $"{_palette.Bold(diff.Name)}  {_palette.Dim(diff.Detail)}";
        foreach (var line in diff.Lines)
        {
            var purpose = line.Purpose.PadRight(purposeWidth);
            var traffic = line.Traffic.PadRight(trafficWidth);
            var text = Paint(line.Kind, $"  {line.Sign} {purpose}  {traffic}  {line.Treatment}");
            yield return line.Was is null ? text : text + _palette.Dim($", was {line.Was}");
        }
    }

    private string Paint(ChangeKind kind, string text) =>
        kind switch
        {
            ChangeKind.Add => _palette.Green(text),
            ChangeKind.Modify => _palette.Yellow(text),
            _ => _palette.Red(text),
        };
}
