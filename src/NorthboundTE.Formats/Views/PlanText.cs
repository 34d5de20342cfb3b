using System.Text;
using NorthboundTE.Core.Plans;
using NorthboundTE.Formats.Text;

namespace NorthboundTE.Formats.Views;

/// <summary>The dry run: figures before and after, then every write by switch.</summary>
public sealed class PlanText
{
    private const int LabelWidth = 18;
    private const int WidestColumn = 48;
    private const int FlowsShownPerTunnel = 8;

    private readonly Plan _plan;
    private readonly PlanSummary _summary;
    private readonly Palette _palette;

    private PlanText(Plan plan, bool colour) =>
        (_plan, _summary, _palette) = (plan, new PlanSummary(plan), new Palette(colour));

    /// <param name="colour">Use ANSI colours, as a terminal wants and a pipe does not.</param>
    /// <param name="summary">Leave out the tunnels and the rules.</param>
    public static void Write(TextWriter writer, Plan plan, bool colour = false, bool summary = false)
    {
        var text = new PlanText(plan, colour);
        var opening = text.Figures().Append("").Concat(text.Remarks());

        // A write per paragraph, not per line: the console flushes after each.
        WriteParagraph(opening);
        if (!summary && plan.Tunnels.Count > 0)
        {
            WriteParagraph(text.Tunnels());
        }

        foreach (var diff in summary ? [] : PlanDiff.Of(plan))
        {
            WriteParagraph(text.Changes(diff));
        }

        writer.WriteLine(text._palette.Bold(text._summary.Totals));

        void WriteParagraph(IEnumerable<string> lines) =>
            writer.WriteLine(new StringBuilder().AppendJoin(writer.NewLine, lines).Append(writer.NewLine).ToString());
    }

    private IEnumerable<string> Figures()
    {
        var headlines = _summary.Headlines.ToArray();
        var valueWidth = headlines.Max(headline => Math.Max(headline.Before.Value.Length, headline.After.Value.Length));
        var detailWidth = headlines.Max(headline => headline.Before.Detail.Length) + 3;

        yield return $"{_palette.Bold($"Plan by {_summary.Method}")} for {_summary.Subject}";
        yield return "";
        yield return _palette.Dim($"{"", LabelWidth}{"before".PadRight(valueWidth + 1 + detailWidth)}after");
        foreach (var (label, before, after) in headlines)
        {
            var detail = after.Detail.Length == 0 ? "" : " " + _palette.Dim(after.Detail);
            yield return $"{label, -LabelWidth}{Value(before)} {_palette.Dim(before.Detail.PadRight(detailWidth))}{Value(after)}{detail}";
        }

        string Value(Reading reading) =>
            _palette.Bold(
                reading.Alarming ? _palette.Red(reading.Value.PadLeft(valueWidth)) : reading.Value.PadLeft(valueWidth)
            );
    }

    private IEnumerable<string> Remarks() =>
        _summary.Remarks.SelectMany(remark =>
            remark
                .Lines.Select(
                    (line, index) => $"{(index == 0 ? remark.Label : ""), -LabelWidth}{Names.Printable(line)}"
                )
                .Select(line => remark.Alarming ? _palette.Yellow(line) : line)
        );

    private IEnumerable<string> Tunnels()
    {
        yield return _palette.Bold("Tunnels");
        foreach (var tunnel in _plan.Tunnels)
        {
            var shown = tunnel
                .Flows.Take(FlowsShownPerTunnel)
                .Select(flow => Names.Printable(flow.Describe(_plan.Current.Network)));
            var rest =
                tunnel.Flows.Count > FlowsShownPerTunnel
                    ? $" and {Units.Count(tunnel.Flows.Count - FlowsShownPerTunnel)} more"
                    : "";
            yield return $"  {Names.Printable(tunnel.Name)}  ID {tunnel.Id}  {_summary.PathOf(tunnel)}";
            yield return _palette.Dim(
                $"    {Units.Count(tunnel.Flows.Count, "flow")}{(tunnel.Flows.Count > 0 ? ": " : "")}{string.Join(", ", shown)}{rest}"
            );
        }
    }

    private IEnumerable<string> Changes(SwitchDiff diff)
    {
        var purposeWidth = diff.Lines.Max(line => line.Purpose.Length);
        var trafficWidth = Math.Min(WidestColumn, diff.Lines.Max(line => line.Traffic.Length));
        yield return $"{_palette.Bold(diff.Name)}  {_palette.Dim(diff.Detail)}";
        foreach (var line in diff.Lines)
        {
            var words =
                $"  {line.Sign} {line.Purpose.PadRight(purposeWidth)}  {line.Traffic.PadRight(trafficWidth)}  {line.Treatment}";
            var painted = line.Kind switch
            {
                ChangeKind.Add => _palette.Green(words),
                ChangeKind.Modify => _palette.Yellow(words),
                _ => _palette.Red(words),
            };
            yield return line.Was is null ? painted : painted + _palette.Dim($", was {line.Was}");
        }
    }
}
