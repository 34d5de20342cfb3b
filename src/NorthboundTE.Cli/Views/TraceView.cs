using System.Text.Json;
using NorthboundTE.Cli.Shell;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Verification;
using NorthboundTE.Formats.Text;
using NorthboundTE.Formats.Views;

namespace NorthboundTE.Cli.Views;

/// <summary>Shows the rules that one packet meets, and what becomes of the packet.</summary>
/// <param name="network">With no cable cut, so that a rule's words still name the neighbour behind the cut.</param>
/// <param name="walked">The network that the packet went through.</param>
internal sealed class TraceView(Network network, Network walked, Journey journey)
{
    private readonly RuleWording _wording = new(network);

    /// <summary>A loop is shown up to where it closes.</summary>
    private IEnumerable<Hop> Hops => journey.Outcome == Fate.Loop ? journey.Hops.Distinct() : journey.Hops;

    public void Print(Terminal terminal)
    {
        terminal.PrintColumns(["Switch", ">In", ">Priority", "App", "Rule"], Hops.Select(Row));
        foreach (var hop in Hops.Where(TakesBackup))
        {
            var port = Names.Printable(network.Describe(PrimaryPort(hop)!.Value));
            terminal.Print($"{port} is down, so the packet takes the backup there.");
        }

        terminal.Print(DescribeEnding());
    }

    public void WriteJson(Utf8JsonWriter json)
    {
        json.WriteString("fate", Wording.Word(journey.Fate));
        json.WriteString("outcome", Wording.Word(journey.Outcome));
        json.WriteObjects("hops", Hops, hop => WriteHop(json, hop));
    }

    private static string AppOf(FlowEntry entry) => entry.Owner == Owner.Ours ? "nbte" : entry.App ?? "another app";

    private static SwitchPort? PrimaryPort(Hop hop) =>
        hop.Entry?.Rule.Treatment.Group is { } group ? new SwitchPort(hop.Switch, group.Primary.WatchPort) : null;

    private static string Describe(Fate fate) =>
        fate switch
        {
            Fate.Delivered => "is delivered",
            Fate.Reported => "is reported to the controller",
            Fate.Unrouted => "meets no rule that forwards it",
            Fate.Flooded => "is flooded",
            Fate.Filtered => "is dropped by another app's rule",
            Fate.HandedOver => "is taken by another app's rule to where it cannot be followed",
            Fate.Dropped => "is dropped",
            Fate.Misdelivered => "arrives altered, or at the wrong place",
            Fate.Loop => "goes round in a loop",
            _ => "meets rules of equal priority that disagree",
        };

    private bool TakesBackup(Hop hop) => PrimaryPort(hop) is { } port && walked.IsDown(port);

    private string[] Row(Hop hop)
    {
        var name = network.Switches[hop.Switch].Name;
        if (hop.Entry is not { } entry)
        {
            return [name, $"{hop.InPort}", "", "", "none"];
        }

        var rule = _wording.Describe(hop.Switch, entry.Rule);
        var mark = TakesBackup(hop) ? " (taken)" : "";
        return [name, $"{hop.InPort}", $"{entry.Rule.Priority}", AppOf(entry), rule + mark];
    }

    private void WriteHop(Utf8JsonWriter json, Hop hop)
    {
        json.WriteString("switch", network.Switches[hop.Switch].Name);
        json.WriteNumber("inPort", hop.InPort);
        if (hop.Entry is { } entry)
        {
            json.WriteNumber("priority", entry.Rule.Priority);
            json.WriteString("app", AppOf(entry));
            json.WriteString("rule", _wording.Describe(hop.Switch, entry.Rule));
            json.WriteBoolean("backup", TakesBackup(hop));
        }
    }

    private string DescribeEnding()
    {
        var last = journey.Hops[^1];
        if (journey.Fate == Fate.HandedOver && last.Entry?.Rule.Treatment.NextTable is { } table)
        {
            var name = Names.Printable(network.Switches[last.Switch].Name);
            return $"The packet goes on to table {table} of {name}. Only table 0 is followed, so the trace stops here.";
        }

        var fate = Describe(journey.Fate);
        if (journey.Fate == journey.Outcome)
        {
            return $"The packet {fate}.";
        }

        if (journey.FloodCopies > 1)
        {
            return $"The packet is flooded, and {journey.FloodCopies} copies are delivered.";
        }

        var outcome = Describe(journey.Outcome);
        return journey.IsFloodFollowed
            ? $"The packet is flooded. The copy shown {outcome}."
            : $"The packet {fate}. If the controller sends it on by the shortest path, as shown, it {outcome}.";
    }
}
