using System.Net;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Traffic;

namespace NorthboundTE.Core.Verification;

/// <summary>
/// Works out whose traffic other apps' rules may concern. In doubt, they do. The exception is an intercept: a rule that
/// sends one protocol, or an address that is no host's, to the controller, as for DHCP or neighbour discovery. It
/// concerns only the flows that are known to be that very traffic.
/// </summary>
public sealed class Policies
{
    private static readonly Match[] MulticastAndBroadcast =
    [
        Match.Any.WithIpDst(IPAddress.Parse("224.0.0.0"), prefixLength: 4),
        Match.Any.WithIpDst(IPAddress.Broadcast),
        Match.Any.WithIpDst(IPAddress.Parse("ff00::"), prefixLength: 8),
    ];

    private readonly Network _network;
    private readonly HostMatches _hosts;

    /// <summary>For each host, the policies that may concern traffic to it. No intercept is among them.</summary>
    private readonly Policy[][] _policiesTo;

    /// <summary>
    /// For each policy's match, whether its source and its destination prefix hold no host's address.
    /// </summary>
    private readonly Dictionary<Match, (bool Source, bool Destination)> _namesExternal = [];

    private readonly ILookup<Match, Policy> _interceptsByMatch;
    private readonly Match[] _interceptMatches;

    public Policies(Snapshot snapshot)
    {
        _network = snapshot.Network;
        _hosts = new HostMatches(_network);

        var all = snapshot.Tables.SelectMany(PoliciesIn).ToArray();
        foreach (var match in all.Select(policy => policy.Match).Distinct())
        {
            var source = IsExternal(match.Value.IpSrc, match.Mask.IpSrc);
            var destination = IsExternal(match.Value.IpDst, match.Mask.IpDst);
            _namesExternal[match] = (source, destination);
        }

        _interceptsByMatch = all.Where(IsIntercept).ToLookup(policy => policy.Match.WithoutInPort());
        _interceptMatches = [.. _interceptsByMatch.Select(group => group.Key)];

        var others = Array.FindAll(all, policy => !IsIntercept(policy));
        _policiesTo = new Policy[_network.Hosts.Count][];
        foreach (var host in Enumerable.Range(0, _policiesTo.Length))
        {
            _policiesTo[host] = Array.FindAll(others, policy => MayBeTo(policy.Match, host));
        }
    }

    /// <summary>The intercepts, on every switch that has one.</summary>
    public IEnumerable<Policy> Intercepts => _interceptsByMatch.SelectMany(group => group);

    /// <summary>The policies that may concern traffic to a host.</summary>
    public IReadOnlyList<Policy> To(int destination) => _policiesTo[destination];

    /// <summary>The policies that may concern traffic from one host to another.</summary>
    public IEnumerable<Policy> Between(int source, int destination) =>
        _policiesTo[destination].Where(policy => MayBeFrom(policy.Match, source));

    /// <summary>
    /// The policies that may concern some of a flow's packets, and the intercepts that take them all.
    /// </summary>
    public IEnumerable<Policy> On(Flow flow)
    {
        var namesAddresses = flow.Key.Mask.IpDst != 0;
        var candidates = namesAddresses ? To(flow.Destination) : Between(flow.Source, flow.Destination);
        var packet = flow.Packet(_hosts);
        var intercepts = _interceptsByMatch.Where(group => group.Key.Accepts(packet)).SelectMany(group => group);
        return candidates.Where(policy => policy.Match.Overlaps(flow.Key)).Concat(intercepts);
    }

    /// <summary>Whether a packet for a host may meet a policy or an intercept on some path.</summary>
    public bool MayMeet(in Headers packet, int destination)
    {
        if (_policiesTo[destination].Length > 0)
        {
            return true;
        }

        foreach (var match in _interceptMatches)
        {
            if (match.Accepts(packet))
            {
                return true;
            }
        }

        return false;
    }

    private static IEnumerable<Policy> PoliciesIn(IReadOnlyList<FlowEntry> table, int @switch)
    {
        foreach (var entry in Pipeline.WithImpliedMiss(table))
        {
            if (entry.IsPolicy && !IsForMulticast(entry.Rule.Match))
            {
                yield return new Policy(@switch, entry);
            }
        }
    }

    // Such packets bear no host's MAC address, so no rule of ours takes them.
    private static bool IsForMulticast(Match match) =>
        Array.Exists(MulticastAndBroadcast, range => range.Covers(match));

    private static bool MayHaveAddressIn(Host host, UInt128 prefix, UInt128 mask) =>
        mask == 0 || host.Addresses.Count == 0 || HasAddressIn(host, prefix, mask);

    private static bool HasAddressIn(Host host, UInt128 prefix, UInt128 mask) =>
        host.Addresses.Any(address => (IpBits.Of(address) & mask) == prefix);

    private bool IsIntercept(Policy policy)
    {
        // A rule that ours could outrank stays a policy, so that they never do.
        var rule = policy.Entry.Rule;
        if (!rule.Treatment.OnlyPunts || rule.Priority <= Priorities.Highest)
        {
            return false;
        }

        var namesProtocol = rule.Match.Mask.Protocol != 0 || rule.Match.Opaque is not null;
        var namesExternal = _namesExternal[rule.Match];
        return namesProtocol || namesExternal.Source || namesExternal.Destination;
    }

    private bool MayBeTo(Match match, int destination)
    {
        var packet = _hosts.NewPacket(destination, destination);
        var linkLayer = new Headers { EthDst = match.Mask.EthDst, Vlan = match.Mask.Vlan };
        if ((packet & linkLayer) != (match.Value & linkLayer))
        {
            return false;
        }

        var host = _network.Hosts[destination];
        return _namesExternal[match].Destination || MayHaveAddressIn(host, match.Value.IpDst, match.Mask.IpDst);
    }

    private bool MayBeFrom(Match match, int source)
    {
        var host = _network.Hosts[source];
        if ((host.Mac.Bits & match.Mask.EthSrc.Bits) != match.Value.EthSrc.Bits)
        {
            return false;
        }

        return _namesExternal[match].Source || MayHaveAddressIn(host, match.Value.IpSrc, match.Mask.IpSrc);
    }

    // An address that is no host's lies beyond some router, and any host may be that router.
    private bool IsExternal(UInt128 prefix, UInt128 mask) =>
        mask != 0 && !_network.Hosts.Any(host => HasAddressIn(host, prefix, mask));
}
