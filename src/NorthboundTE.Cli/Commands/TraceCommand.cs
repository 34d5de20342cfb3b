using System.CommandLine;
using System.Net;
using NorthboundTE.Cli.Shell;
using NorthboundTE.Cli.Work;
using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Verification;
using NorthboundTE.Formats.Settings;
using NorthboundTE.Formats.Text;
using NorthboundTE.Formats.Views;

namespace NorthboundTE.Cli.Commands;

internal sealed class TraceCommand : NbteCommand
{
    private readonly NetworkFiles _files = new();
    private readonly Argument<string> _source = new("SRC") { Description = "A host's name, IP or MAC address" };
    private readonly Argument<string> _destination = new("DST") { Description = "Likewise" };
    private readonly Option<string> _protocol = Valued(
        "--proto",
        "tcp|udp|icmp",
        "The packet's protocol, by name or number (default: tcp with a port, else one that no rule names)"
    );
    private readonly Option<string> _srcPort = Valued("--src-port", "N", "Its source port");
    private readonly Option<string> _dstPort = Valued("--dst-port", "N", "Its destination port");

    public TraceCommand()
        : base(
            "trace",
            "Follow one packet through the installed rules",
            "nbte trace 10.0.0.1 10.0.0.3 --dst-port 80 --controller http://127.0.0.1:8181"
        )
    {
        Arguments.Add(_source);
        Arguments.Add(_destination);
        Offer([_protocol, _srcPort, _dstPort, .. _files.Options]);
        OfferSettings(SettingGroup.Connection | SettingGroup.Output);
    }

    public override async Task<ExitCode> RunAsync(Invocation invocation)
    {
        var narrowed = Narrowing(invocation);
        using var source = await Source.OpenAsync(invocation, _files);
        var snapshot = await source.ReadAsync(invocation.Stop);
        invocation.Terminal.Warn(snapshot.Warnings);
        Planning.RequireHosts(snapshot);

        var network = snapshot.Network;
        var (from, to) = (Host(network, invocation.Value(_source)!), Host(network, invocation.Value(_destination)!));
        if (from == to)
        {
            throw new InputException(
                $"both ends are the host {network.Hosts[from].Name}, whose packets to itself cross no switch"
            );
        }

        var dataplane = new Dataplane(snapshot);
        var journey = dataplane.Walk(
            narrowed.Stamp(dataplane.Hosts.NewPacket(from, to)),
            network.Hosts[from].Location,
            to
        );
        Print(invocation, snapshot, journey);
        return ExitCode.Done;
    }

    private static int Host(Network network, string name) =>
        network.FindHosts(name) switch
        {
            [var only] => only,
            [] => throw new InputException(
                $"the network has no host {Names.Quote(name)}{Names.Suggestion(name, network.Hosts.Select(host => host.Name))}"
            ),
            var several => throw new InputException(
                $"{Names.Quote(name)} could be any of {string.Join(", ", several.Select(host => network.Hosts[host].Name))}"
            ),
        };

    private static void Print(Invocation invocation, Snapshot snapshot, Journey journey)
    {
        var wording = new RuleWording(snapshot.Network);

        // A loop is shown up to where it closes.
        var hops = journey.Outcome == Fate.Loop ? journey.Hops.Distinct() : journey.Hops;
        var rows = hops.Select(hop =>
            (
                Switch: snapshot.Network.Switches[hop.Switch].Name,
                hop.InPort,
                hop.Entry?.Rule.Priority,
                App: hop.Entry is { Owner: Owner.Ours }
                    ? "nbte"
                    : hop.Entry?.App ?? (hop.Entry is null ? null : "another app"),
                Rule: hop.Entry is null ? null : wording.Describe(hop.Switch, hop.Entry.Rule)
            )
        );
        if (!invocation.WantsJson)
        {
            invocation.Terminal.PrintColumns(
                ["Switch", ">In", ">Priority", "App", "Rule"],
                rows.Select(row =>
                    new[] { row.Switch, $"{row.InPort}", $"{row.Priority}", row.App ?? "", row.Rule ?? "none" }
                )
            );
            invocation.Terminal.Print(Ending(snapshot.Network, journey));
            return;
        }

        invocation.Terminal.PrintJson(json =>
        {
            json.WriteString("fate", Wording.Word(journey.Fate));
            json.WriteString("outcome", Wording.Word(journey.Outcome));
            json.WriteObjects("hops", rows, row =>
            {
                json.WriteString("switch", row.Switch);
                json.WriteNumber("inPort", row.InPort);
                if (row.Priority is { } priority)
                {
                    json.WriteNumber("priority", priority);
                    json.WriteString("app", row.App);
                    json.WriteString("rule", row.Rule);
                }
            });
        });
    }

    private static string Ending(Network network, Journey journey)
    {
        var last = journey.Hops[^1];
        if (journey.Fate == Fate.HandedOver && last.Entry?.Rule.Treatment.NextTable is { } table)
        {
            var name = Names.Printable(network.Switches[last.Switch].Name);
            return $"The packet goes on to table {table} of {name}. Only table 0 is followed, so the trace stops here.";
        }

        if (journey.Fate == journey.Outcome)
        {
            return $"The packet {Describe(journey.Fate)}.";
        }

        if (journey.FloodCopies > 1)
        {
            return $"The packet is flooded, and {journey.FloodCopies} copies are delivered.";
        }

        return journey.IsFloodFollowed
            ? $"The packet is flooded. The copy shown {Describe(journey.Outcome)}."
            : $"The packet {Describe(journey.Fate)}. If the controller sends it on by the shortest path, as shown, it "
                + $"{Describe(journey.Outcome)}.";
    }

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

    /// <summary>The fields that the user chose. An end given by IP address sends or receives on that one of its addresses.</summary>
    private Match Narrowing(Invocation invocation)
    {
        var (srcPort, dstPort) = (Port(_srcPort), Port(_dstPort));
        var hasPort = (srcPort ?? dstPort) is not null;
        var protocol = invocation.Value(_protocol, value => ProtocolNames.Parse(value.Text))
            ?? (hasPort ? Protocols.Tcp : Protocols.Experimental);
        if (hasPort && !ProtocolNames.HasPorts(protocol))
        {
            throw new InputException($"{ProtocolNames.Of(protocol)} has no ports");
        }

        var match = Match.Any.WithTransport(protocol, srcPort, dstPort);
        match = Address(_source) is { } from ? match.WithIpSrc(from) : match;
        return Address(_destination) is { } to ? match.WithIpDst(to) : match;

        ushort? Port(Option<string> option) =>
            (ushort?)invocation.Value(option, value => value.AsInteger(most: ushort.MaxValue));

        IPAddress? Address(Argument<string> end) =>
            invocation.Value(end) is { } text
            && text.AsSpan().ContainsAny('.', ':')
            && IPAddress.TryParse(text, out var address)
                ? address
                : null;
    }
}
