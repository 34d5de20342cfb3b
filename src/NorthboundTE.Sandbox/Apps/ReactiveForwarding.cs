using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Sandbox.Control;

namespace NorthboundTE.Sandbox.Apps;

/// <summary>
/// The decisions of ONOS's <c>fwd</c> app: one rule, on the switch that asked, along a shortest path.
/// </summary>
internal sealed class ReactiveForwarding(SandboxOptions options)
{
    public bool MatchesAddresses { get; set; } = options.ReactiveMatchesPorts;

    /// <summary>Has no effect without <see cref="MatchesAddresses"/>.</summary>
    public bool MatchesPorts { get; set; } = options.ReactiveMatchesPorts;

    public bool ForwardsIPv6 { get; private set; }

    public void EnableIPv6IfNeeded(Network network, Demands demands)
    {
        var hasIPv6Traffic = demands.Flows.Any(flow => flow.Key.Value.EthType == EthTypes.IPv6);
        ForwardsIPv6 = hasIPv6Traffic || network.Hosts.Any(HasOnlyIPv6);
    }

    /// <summary>
    /// Null where the real app would flood: the host is unknown, or every shortest path leads back the way the packet
    /// came.
    /// </summary>
    public Rule? RuleFor(Network network, SwitchPort arrival, Headers packet)
    {
        if (!Forwards(packet.EthType) || FindDestination(network, packet) is not { } host)
        {
            return null;
        }

        if (PortTowards(network, arrival, host.Location) is not { } port)
        {
            return null;
        }

        var match = MatchFor(packet with { InPort = arrival.Port });
        return new Rule(Priorities.Reactive, match, Treatment.Forward(port));
    }

    private static bool HasOnlyIPv6(Host host) =>
        host.Addresses.Count > 0 && host.Addresses.All(address => IpBits.EthTypeOf(address) == EthTypes.IPv6);

    private static Host? FindDestination(Network network, in Headers packet)
    {
        foreach (var index in network.HostsWith(packet.EthDst))
        {
            var host = network.Hosts[index];
            if (packet.Vlan == VlanTags.Of(host.Vlan))
            {
                return host;
            }
        }

        return null;
    }

    private static uint? PortTowards(Network network, SwitchPort arrival, SwitchPort host)
    {
        if (arrival.Switch == host.Switch)
        {
            return arrival == host ? null : host.Port;
        }

        foreach (var link in network.LinksFrom(arrival.Switch))
        {
            var exit = network.Links[link].From;
            if (network.LeadsTowards(link, host.Switch) && exit != arrival)
            {
                return exit.Port;
            }
        }

        return null;
    }

    private bool Forwards(ushort ethType) => ethType == EthTypes.IPv4 || (ethType == EthTypes.IPv6 && ForwardsIPv6);

    private Match MatchFor(in Headers packet)
    {
        var mask = new Headers
        {
            InPort = uint.MaxValue,
            EthSrc = MacAddress.AllOnes,
            EthDst = MacAddress.AllOnes,
        };

        if (MatchesAddresses)
        {
            var wholeAddress = IpBits.Mask(IpBits.Width(packet.EthType));
            mask = mask with { EthType = ushort.MaxValue, IpSrc = wholeAddress, IpDst = wholeAddress };
        }

        if (MatchesAddresses && MatchesPorts && packet.Protocol is Protocols.Tcp or Protocols.Udp)
        {
            mask = mask with { Protocol = byte.MaxValue, SrcPort = ushort.MaxValue, DstPort = ushort.MaxValue };
        }

        return new Match(packet, mask);
    }
}
