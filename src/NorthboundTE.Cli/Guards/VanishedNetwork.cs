using NorthboundTE.Cli.Reading;
using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Formats.Text;

namespace NorthboundTE.Cli.Guards;

/// <summary>
/// A controller that has just restarted knows only part of the network, and a plan for that part would withdraw rules
/// that still carry traffic. Our rules name the rest. Whatever lies behind a port that is down has really failed, and
/// is not counted.
/// </summary>
internal sealed class VanishedNetwork
{
    /// <summary>A cable is a link in each direction.</summary>
    private const int LinksPerCable = 2;

    private readonly Snapshot _snapshot;
    private readonly HashSet<SwitchPort> _hostPorts;
    private readonly HashSet<SwitchPort> _downPorts;
    private readonly HashSet<MacAddress> _namedHosts = [];
    private readonly HashSet<MacAddress> _hostsBehindDownPorts = [];

    /// <summary>The ports that our rules or their backups send to, and that have neither a link nor a host.</summary>
    private readonly HashSet<SwitchPort> _deadEnds = [];

    private VanishedNetwork(Snapshot snapshot)
    {
        _snapshot = snapshot;
        _hostPorts = [.. Network.Hosts.SelectMany(host => host.OtherLocations.Append(host.Location))];
        _downPorts = [.. DownPorts(Network)];
        foreach (var (@switch, rule) in snapshot.OurRules().All)
        {
            NoteRule(@switch, rule);
        }
    }

    private Network Network => _snapshot.Network;

    /// <param name="limit">The share of each kind that may be missing. One switch, host or cable always may.</param>
    /// <exception cref="RefusalException">More is missing.</exception>
    public static void Check(Snapshot snapshot, double limit)
    {
        var vanished = new VanishedNetwork(snapshot);
        var network = snapshot.Network;
        Require("switches", vanished.CountSwitches(), network.Switches.Count, inOneFailure: 1);
        Require("hosts", vanished.CountHosts(), network.Hosts.Count, inOneFailure: 1);
        Require("links", vanished._deadEnds.Count, network.Links.Count, inOneFailure: LinksPerCable);

        void Require(string kind, int gone, int present, int inOneFailure)
        {
            var total = gone + present;
            if (gone > inOneFailure && gone > limit * total)
            {
                throw new RefusalException(
                    $"{Units.Count(gone)} of {Units.Count(total)} {kind} have vanished from under our rules, "
                        + $"and the limit is {Units.Percent(limit)}. If the controller has just restarted, "
                        + "wait until it has found them; if they are gone for good, pass --max-vanished 100%"
                );
            }
        }
    }

    private static IEnumerable<SwitchPort> DownPorts(Network network)
    {
        foreach (var (index, @switch) in network.Switches.Index())
        {
            foreach (var port in @switch.Ports.Where(port => !port.Enabled))
            {
                yield return new SwitchPort(index, port.Number);
            }
        }
    }

    private void NoteRule(int @switch, Rule rule)
    {
        // The way out of a tunnel matches a tag, and names its host in the address that it puts back.
        var destination = rule.RewritesDestination() ? null : rule.ExactDestination();
        NoteHost(rule.ExactSource());
        NoteHost(destination);

        foreach (var port in rule.PhysicalOutputs(@switch))
        {
            if (_downPorts.Contains(port))
            {
                _hostsBehindDownPorts.Add(destination.GetValueOrDefault());
            }
            else
            {
                NoteExit(port);
            }
        }

        // A backup's port that is down does not explain why the rule's host is missing.
        if (rule.BackupPort(@switch) is { } backup && !_downPorts.Contains(backup))
        {
            NoteExit(backup);
        }
    }

    private void NoteExit(SwitchPort port)
    {
        if (Network.LinkAt(port) < 0 && !_hostPorts.Contains(port))
        {
            _deadEnds.Add(port);
        }
    }

    private void NoteHost(MacAddress? host)
    {
        if (host is { } mac)
        {
            _namedHosts.Add(mac);
        }
    }

    private int CountSwitches() =>
        _snapshot.OfflineTables.Values.Count(table => table.Any(entry => entry.Owner == Owner.Ours));

    private int CountHosts() =>
        _namedHosts.Count(mac => !_hostsBehindDownPorts.Contains(mac) && Network.HostsWith(mac).Length == 0);
}
