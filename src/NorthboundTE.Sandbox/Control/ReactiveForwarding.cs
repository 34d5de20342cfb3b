using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;

namespace NorthboundTE.Sandbox.Control;

/// <summary>The decisions of ONOS's <c>fwd</c> app: one rule, on the switch that asked, along a shortest path.</summary>
internal sealed class ReactiveForwarding(SandboxOptions options)
{
    public bool MatchesAddresses { get; set; } = options.ReactiveMatchesPorts;

    /// <summary>Counts only beside <see cref="MatchesAddresses"/>.</summary>
    public bool MatchesPorts { get; set; } = options.ReactiveMatchesPorts;

    public bool ForwardsIPv6 { get; set; }

    /// <summary>Null where the real app would flood: the host is unknown, or every shortest path leads back the way the packet came.</summary>
    public Rule? RuleFor(Network network, SwitchPort arrival, Headers packet)
    {
        if (packet.EthType != EthTypes.IPv4 && !(packet.EthType == EthTypes.IPv6 && ForwardsIPv6))
        {
            return null;
        }

        var host = network
            .HostsWith(packet.EthDst)
            .Select(index => network.Hosts[index])
            .FirstOrDefault(host => packet.Vlan == (host.Vlan is { } id ? Headers.Tagged | id : 0));
        return host is not null && PortTowards(network, arrival, host.Location) is { } port
            ? new Rule(Priorities.Reactive, MatchFor(packet with { InPort = arrival.Port }), Treatment.Forward(port))
            : null;
    }

    /// <summary>
    /// The rules that the app deletes when a link goes, given its own rule that used the link: its others for that MAC pair,
    /// and any app's that names the pair between the source and the break.
    /// </summary>
    public static Func<int, AppRule, bool> Casualties(Network before, Link lost, IEnumerable<Rule> stranded)
    {
        var pairs = stranded
            .Select(rule => PairOf(rule.Match))
            .OfType<(MacAddress Source, MacAddress Destination)>()
            .ToHashSet();
        return (@switch, rule) =>
            PairOf(rule.Rule.Match) is { } pair
            && pairs.Contains(pair)
            && (
                rule.Owner == Owner.Reactive
                || (
                    rule.Config is null
                    && !rule.Rule.Treatment.Outputs.IsEmpty
                    && before.HostsWith(pair.Item1).Any(source => IsOnTheWay(@switch, source))
                )
            );

        bool IsOnTheWay(int @switch, int source)
        {
            var at = before.SwitchOf(source);
            while (at != @switch && before.ShortestLink(at, lost.From.Switch) is >= 0 and var link)
            {
                at = before.Links[link].To.Switch;
            }

            return at == @switch;
        }
    }

    private static (MacAddress, MacAddress)? PairOf(Match match) =>
        match.Mask.EthSrc == MacAddress.AllOnes && match.Mask.EthDst == MacAddress.AllOnes
            ? (match.Value.EthSrc, match.Value.EthDst)
            : null;

    private static uint? PortTowards(Network network, SwitchPort arrival, SwitchPort host)
    {
        if (arrival.Switch == host.Switch)
        {
            return arrival == host ? null : host.Port;
        }

        foreach (var link in network.LinksFrom(arrival.Switch))
        {
            if (network.LeadsTowards(link, host.Switch) && network.Links[link].From != arrival)
            {
                return network.Links[link].From.Port;
            }
        }

        return null;
    }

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
            var whole = IpBits.Mask(IpBits.Width(packet.EthType));
            mask = mask with { EthType = ushort.MaxValue, IpSrc = whole, IpDst = whole };
            if (MatchesPorts && packet.Protocol is Protocols.Tcp or Protocols.Udp)
            {
                mask = mask with { Protocol = byte.MaxValue, SrcPort = ushort.MaxValue, DstPort = ushort.MaxValue };
            }
        }

        return new Match(packet, mask);
    }
}
