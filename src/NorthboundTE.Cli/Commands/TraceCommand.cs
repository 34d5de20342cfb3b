using System.CommandLine;
using System.Net;
using NorthboundTE.Cli.Guards;
using NorthboundTE.Cli.Reading;
using NorthboundTE.Cli.Shell;
using NorthboundTE.Cli.Views;
using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Verification;
using NorthboundTE.Formats.Settings;
using NorthboundTE.Formats.Text;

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
    private readonly Option<string> _cut = Valued("--cut", "SWITCH/PORT", "Take the cable at this port to be cut");

    public TraceCommand()
        : base(
            "trace",
            "Follow one packet through the installed rules",
            "nbte trace 10.0.0.1 10.0.0.3 --dst-port 80 --controller http://127.0.0.1:8181"
        )
    {
        Arguments.Add(_source);
        Arguments.Add(_destination);
        AddOptions([_protocol, _srcPort, _dstPort, _cut, .. _files.Options]);
        AddSettings(SettingGroup.Connection | SettingGroup.Output);
    }

    public override async Task<ExitCode> RunAsync(Invocation invocation)
    {
        var fields = ChosenFields(invocation);
        using var source = await _files.OpenOrConnectAsync(invocation);
        var snapshot = await new NetworkReader(invocation, source).ReadAsync(invocation.Stop);
        invocation.Terminal.Warn(snapshot.Warnings);
        NetworkGuard.RequireHosts(snapshot);

        var cable = invocation.Value(_cut, port => port.As(text => CableFinder.Find(snapshot.Network, text)));
        var walked = cable is null ? snapshot : snapshot.WithCut(cable.Value);
        var view = new TraceView(snapshot.Network, walked.Network, Walk(invocation, walked, fields));
        if (invocation.WantsJson)
        {
            invocation.Terminal.PrintJson(view.WriteJson);
        }
        else
        {
            view.Print(invocation.Terminal);
        }

        return ExitCode.Done;
    }

    private static int FindHost(Network network, string name)
    {
        var hosts = network.FindHosts(name);
        if (hosts is [var only])
        {
            return only;
        }

        if (hosts is [])
        {
            var suggestion = Names.Suggestion(name, network.Hosts.Select(host => host.Name));
            throw new InputException($"the network has no host {Names.Quote(name)}{suggestion}");
        }

        var candidates = string.Join(", ", hosts.Select(host => network.Hosts[host].Name));
        throw new InputException($"{Names.Quote(name)} could be any of {candidates}");
    }

    private static ushort? PortOf(Invocation invocation, Option<string> option) =>
        (ushort?)invocation.Value(option, value => value.AsInteger(most: ushort.MaxValue));

    /// <summary>Null for a host that is given by name or MAC address.</summary>
    private static IPAddress? AddressOf(Invocation invocation, Argument<string> host)
    {
        // A bare number parses as an address too, but is a name.
        var text = invocation.Value(host);
        var hasSeparator = text.AsSpan().ContainsAny('.', ':');
        return hasSeparator && IPAddress.TryParse(text, out var address) ? address : null;
    }

    private Journey Walk(Invocation invocation, Snapshot snapshot, Match fields)
    {
        var network = snapshot.Network;
        var from = FindHost(network, invocation.Value(_source)!);
        var to = FindHost(network, invocation.Value(_destination)!);
        if (from == to)
        {
            var name = network.Hosts[from].Name;
            throw new InputException($"both ends are the host {name}, whose packets to itself cross no switch");
        }

        var dataplane = new Dataplane(snapshot);
        var packet = fields.Stamp(dataplane.Hosts.NewPacket(from, to));
        return dataplane.Walk(packet, network.Hosts[from].Location, to);
    }

    /// <summary>The header fields that the user chose. A host that is given by IP address uses that address.</summary>
    private Match ChosenFields(Invocation invocation)
    {
        var srcPort = PortOf(invocation, _srcPort);
        var dstPort = PortOf(invocation, _dstPort);
        var hasPort = srcPort is not null || dstPort is not null;
        var defaultProtocol = hasPort ? Protocols.Tcp : Protocols.Experimental;
        var protocol = invocation.Value(_protocol, value => ProtocolNames.Parse(value.Text)) ?? defaultProtocol;
        if (hasPort && !ProtocolNames.HasPorts(protocol))
        {
            throw new InputException($"{ProtocolNames.Of(protocol)} has no ports");
        }

        var fields = Match.Any.WithTransport(protocol, srcPort, dstPort);
        if (AddressOf(invocation, _source) is { } source)
        {
            fields = fields.WithIpSrc(source);
        }

        if (AddressOf(invocation, _destination) is { } destination)
        {
            fields = fields.WithIpDst(destination);
        }

        return fields;
    }
}
