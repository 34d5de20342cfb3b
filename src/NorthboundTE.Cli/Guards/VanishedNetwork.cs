using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Formats.Text;

namespace NorthboundTE.Cli.Guards;

/// <summary>
/// A controller that has just restarted knows only part of the network, and a plan for that part would withdraw rules that still
/// carry traffic. Our rules remember the rest. What a port that is down explains has really failed, and is not counted.
/// </summary>
internal sealed class VanishedNetwork
{
    private readonly Snapshot _snapshot;
    private readonly HashSet<SwitchPort> _hostPorts;
    private readonly HashSet<SwitchPort> _downPorts;

    private VanishedNetwork(Snapshot snapshot)
    {
        _snapshot = snapshot;
        _hostPorts = [.. Network.Hosts.SelectMany(host => host.OtherLocations.Append(host.Location))];
        _downPorts =
        [
            .. Network.Switches.SelectMany(
                (s, index) => s.Ports.Where(port => !port.Enabled).Select(port => new SwitchPort(index, port.Number))
            ),
        ];
    }

    private Network Network => _snapshot.Network;

    /// <param name="limit">The share of each kind that may be missing. One switch, one host or one cable always may.</param>
    /// <exception cref="RefusalException">More is missing.</exception>
    public static void Check(Snapshot snapshot, double limit)
    {
        foreach (var (kind, gone, present, oneFailure) in new VanishedNetwork(snapshot).Tally())
        {
            if (gone > oneFailure && gone > limit * (gone + present))
            {
                throw new RefusalException(
                    $"{Units.Count(gone)} of {Units.Count(gone + present)} {kind} have vanished from under our rules, and the limit is "
                        + $"{Units.Percent(limit)}. If the controller has just restarted, wait until it has found them; if they are gone for good, pass --max-vanished 100%"
                );
            }
        }
    }

    private (string Kind, int Gone, int Present, int OneFailure)[] Tally()
    {
        var (named, cutOff, looseEnds) = (
            new HashSet<MacAddress>(),
            new HashSet<MacAddress>(),
            new HashSet<SwitchPort>()
        );
        foreach (var (@switch, rule) in _snapshot.OurRules().All)
        {
            var (source, destination) = HostsNamedBy(rule);
            named.UnionWith(new[] { source, destination }.OfType<MacAddress>());
            foreach (
                var port in rule
                    .Treatment.Outputs.Where(port => port < ReservedPort.InPort)
                    .Select(port => new SwitchPort(@switch, port))
            )
            {
                if (_downPorts.Contains(port))
                {
                    cutOff.Add(destination.GetValueOrDefault());
                }
                else if (Network.LinkAt(port) < 0 && !_hostPorts.Contains(port))
                {
                    looseEnds.Add(port);
                }
            }
        }

        return
        [
            (
                "switches",
                _snapshot.OfflineTables.Values.Count(table => table.Any(entry => entry.Owner == Owner.Ours)),
                Network.Switches.Count,
                1
            ),
            (
                "hosts",
                named.Count(mac => !cutOff.Contains(mac) && Network.HostsWith(mac).Length == 0),
                Network.Hosts.Count,
                1
            ),
            ("links", looseEnds.Count, Network.Links.Count, 2),
        ];
    }

    // The way out of a tunnel matches a tag, and names its host in the address that it puts back.
    private static (MacAddress? Source, MacAddress? Destination) HostsNamedBy(Rule rule) =>
        (
            rule.Match.Mask.EthSrc == MacAddress.AllOnes ? rule.Match.Value.EthSrc : null,
            rule.Match.Mask.EthDst == MacAddress.AllOnes && !rule.RewritesDestination() ? rule.Match.Value.EthDst : null
        );
}
