using System.Collections.Concurrent;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Core.Verification;
using NorthboundTE.Strategies.Paths;
using NorthboundTE.Strategies.Problems;
using NorthboundTE.Strategies.Problems.Merging;

namespace NorthboundTE.Strategies.Codec;

/// <summary>A rule of ours that only forwards packets for one known host, as read back.</summary>
/// <param name="Link">
/// The link that it sends packets over; <see cref="Delivers"/>; or <see cref="Graph.None"/> if its port leads nowhere.
/// </param>
internal readonly record struct ForwardingRule(int Switch, Rule Rule, RulePurpose Purpose, int Host, int Link)
{
    /// <summary>In place of a link: the rule sends packets out of their host's port.</summary>
    public const int Delivers = -2;

    public bool IsHostRoute => Purpose is RulePurpose.DefaultRoute or RulePurpose.PortRoute;
}

/// <summary>
/// Spells the rules that forward packets as they are, and reads them back. A next hop is a link, or
/// <see cref="Graph.None"/> for the host's port.
/// </summary>
internal sealed class RouteCodec(Network network)
{
    private readonly Treatment[] _overLink = [.. network.Links.Select(link => Treatment.Forward(link.From.Port))];
    private readonly ConcurrentDictionary<Match, int[]> _hostsByPrefix = [];

    public Network Network => network;

    public HostMatches Hosts { get; } = new(network);

    /// <summary>The rule that keeps traffic from going round a waypoint that is down.</summary>
    public static Rule WaypointDrop(Match match, uint inPort) =>
        new(Priorities.Waypoint, match.WithInPort(inPort), Treatment.Drop);

    /// <summary>
    /// The actions for a next hop. Every plain rule gets its actions here, and <see cref="Decode"/> reads them.
    /// </summary>
    public Treatment Forward(int link, int host) =>
        link == Graph.None ? Treatment.Forward(network.Hosts[host].Location.Port) : _overLink[link];

    public Rule DefaultRoute(int host, Treatment treatment) => new(Priorities.DefaultRoute, Hosts.To(host), treatment);

    public Rule PortRoute(int host, uint inPort, Treatment treatment) =>
        new(Priorities.PortRoute, Hosts.To(host).WithInPort(inPort), treatment);

    /// <summary>
    /// The default routes on one switch for a host and those that share its routes, from one port or from any.
    /// </summary>
    public Rule[] Routes(int host, HostBlocks blocks, int link, uint? inPort)
    {
        if (blocks.Of(host) is not { } block)
        {
            return [OwnRoute(host)];
        }

        if (link != Graph.None)
        {
            return [MergedRoute(block.Prefix, host)];
        }

        return Array.ConvertAll(block.Hosts, member =>
            blocks.AreByIp ? MergedRoute(ByIp(member), member) : OwnRoute(member)
        );

        Rule OwnRoute(int member) =>
            inPort is { } port
                ? PortRoute(member, port, Forward(link, member))
                : DefaultRoute(member, Forward(link, member));

        Rule MergedRoute(Match prefix, int member) =>
            new(Priorities.MergedRoute, inPort is { } port ? prefix.WithInPort(port) : prefix, Forward(link, member));

        Match ByIp(int member) =>
            Match.Any.WithIpDst(network.Hosts[member].Addresses.First(address => !address.IsIPv6LinkLocal));
    }

    public Rule PairRoute(HostPair pair, int link) =>
        new(Priorities.PairRoute, Hosts.Between(pair.Source, pair.Destination), Forward(link, pair.Destination));

    public Rule FlowRule(Flow flow, int link) => flow.Rule(Forward(link, flow.Destination));

    /// <summary>
    /// The rule for one hop of a pinned path. It names the port of arrival, and may send packets back out of it.
    /// </summary>
    public Rule PinnedRule(int priority, Match match, Hop hop, int host)
    {
        var forward = Forward(hop.Link, host);
        var turnsBack = forward.PlainOutput == hop.InPort;
        return new Rule(
            priority,
            match.WithInPort(hop.InPort),
            turnsBack ? Treatment.Forward(ReservedPort.InPort) : forward
        );
    }

    /// <summary>Null for a rule that names no known host, or does more than forward.</summary>
    public ForwardingRule? Decode(int @switch, Rule rule)
    {
        if (rule.Treatment.PlainOutput is not { } port || Hosts.DestinationOf(rule.Match) is not { } host)
        {
            return null;
        }

        var link = LinkAt(new SwitchPort(@switch, port), host);

        // A route that was written while its host had, or lacked, a namesake on another VLAN is not its route now.
        var purpose = rule.Purpose();
        var isStaleRoute =
            purpose is RulePurpose.DefaultRoute or RulePurpose.PortRoute && !MatchesAllFor(host, rule.Match);
        return new ForwardingRule(@switch, rule, isStaleRoute ? RulePurpose.Unknown : purpose, host, link);
    }

    /// <summary>A merged route, as a default route to each known host of its prefix.</summary>
    public IEnumerable<ForwardingRule> DecodeMerged(int @switch, Rule rule)
    {
        if (rule.Treatment.PlainOutput is not { } port)
        {
            return [];
        }

        var exit = new SwitchPort(@switch, port);
        var purpose = rule.Match.InPort is null ? RulePurpose.DefaultRoute : RulePurpose.PortRoute;
        return HostsIn(rule.Match).Select(host => new ForwardingRule(@switch, rule, purpose, host, LinkAt(exit, host)));
    }

    /// <summary>The known hosts of a merged route's prefix.</summary>
    public int[] HostsIn(Match prefix) => _hostsByPrefix.GetOrAdd(prefix.WithoutInPort(), FindHostsIn);

    /// <summary>Whether a match is for all of a host's traffic, from one port or from any.</summary>
    public bool MatchesAllFor(int host, Match match)
    {
        var everything = Hosts.To(host);
        return (match.Mask with { InPort = 0 }) == everything.Mask
            && (match.Value with { InPort = 0 }) == everything.Value;
    }

    private int LinkAt(SwitchPort exit, int host) =>
        exit == network.Hosts[host].Location ? ForwardingRule.Delivers : network.LinkAt(exit);

    private int[] FindHostsIn(Match prefix) =>
        [.. Enumerable.Range(0, network.Hosts.Count).Where(host => prefix.Accepts(Hosts.NewPacket(host, host)))];
}
