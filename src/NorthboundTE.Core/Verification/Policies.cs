using System.Net;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Traffic;

namespace NorthboundTE.Core.Verification;

/// <summary>Another app's rule about hosts' traffic, and the switch that holds it.</summary>
public sealed record Policy(int Switch, FlowEntry Entry)
{
    public Match Match => Entry.Rule.Match;

    /// <summary>Names the rule well enough for the operator to find it.</summary>
    public string Describe(Network network) =>
        $"a rule of {Entry.App ?? "another app"} on {network.Switches[Switch].Name} at priority {Entry.Rule.Priority}";
}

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
    private readonly Policy[][] _to;
    private readonly Dictionary<Match, (bool Src, bool Dst)> _namesOutsiders = [];
    private readonly ILookup<Match, Policy> _intercepts;

    public Policies(Snapshot snapshot)
    {
        _network = snapshot.Network;
        _hosts = new HostMatches(_network);
        var all = snapshot.Tables.SelectMany(PoliciesIn).ToArray();
        foreach (var match in all.Select(policy => policy.Match).Distinct())
        {
            _namesOutsiders[match] = (
                NoHostWithin(match.Value.IpSrc, match.Mask.IpSrc),
                NoHostWithin(match.Value.IpDst, match.Mask.IpDst)
            );
        }

        _intercepts = all.Where(IsIntercept).ToLookup(policy => policy.Match.WithoutInPort());
        var others = Array.FindAll(all, policy => !IsIntercept(policy));
        _to = [.. _network.Hosts.Select((_, host) => Array.FindAll(others, policy => MayBeTo(policy.Match, host)))];
    }

    /// <summary>The intercepts, on every switch that has one.</summary>
    public IEnumerable<Policy> Intercepts => _intercepts.SelectMany(same => same);

    /// <summary>The policies that may concern traffic to a host.</summary>
    public IReadOnlyList<Policy> To(int destination) => _to[destination];

    /// <summary>The policies that may concern traffic from one host to another.</summary>
    public IEnumerable<Policy> Between(int source, int destination) =>
        _to[destination].Where(policy => MayBeFrom(policy.Match, source));

    /// <summary>The policies that may concern some of a flow's packets, and the intercepts that take them all.</summary>
    public IEnumerable<Policy> On(Flow flow)
    {
        var candidates = flow.Key.Mask.IpDst == 0 ? Between(flow.Source, flow.Destination) : _to[flow.Destination];
        var packet = flow.Packet(_hosts);
        var intercepts = _intercepts.Where(same => same.Key.Accepts(packet)).SelectMany(same => same);
        return candidates.Where(policy => policy.Match.Overlaps(flow.Key)).Concat(intercepts);
    }

    /// <summary>Whether a packet for a host may meet a policy or an intercept on some path.</summary>
    public bool MayMeet(in Headers packet, int destination)
    {
        if (_to[destination].Length > 0)
        {
            return true;
        }

        foreach (var same in _intercepts)
        {
            if (same.Key.Accepts(packet))
            {
                return true;
            }
        }

        return false;
    }

    private static IEnumerable<Policy> PoliciesIn(IReadOnlyList<FlowEntry> table, int @switch) =>
        Pipeline
            .WithImpliedMiss(table)
            .Where(entry => entry.IsPolicy && !IsForMulticast(entry.Rule.Match))
            .Select(entry => new Policy(@switch, entry));

    // Such packets bear no host's MAC address, so no rule of ours takes them.
    private static bool IsForMulticast(Match match) =>
        Array.Exists(MulticastAndBroadcast, range => range.Covers(match));

    // One that our rules could outrank stays a policy, so that they never do.
    private bool IsIntercept(Policy policy)
    {
        var (priority, match, treatment) = policy.Entry.Rule;
        if (!treatment.OnlyPunts || priority <= Priorities.Highest)
        {
            return false;
        }

        var namesProtocol = match.Mask.Protocol != 0 || match.Opaque is not null;
        return namesProtocol || _namesOutsiders[match] != (false, false);
    }

    private bool MayBeTo(Match match, int host)
    {
        var packet = _hosts.NewPacket(host, host);
        var linkLayer = new Headers { EthDst = match.Mask.EthDst, Vlan = match.Mask.Vlan };
        return (packet & linkLayer) == (match.Value & linkLayer)
            && (_namesOutsiders[match].Dst || MayHave(_network.Hosts[host], match.Value.IpDst, match.Mask.IpDst));
    }

    private bool MayBeFrom(Match match, int host) =>
        (_network.Hosts[host].Mac.Bits & match.Mask.EthSrc.Bits) == match.Value.EthSrc.Bits
        && (_namesOutsiders[match].Src || MayHave(_network.Hosts[host], match.Value.IpSrc, match.Mask.IpSrc));

    // An address that is no host's lies beyond some router, and any host may be that router.
    private bool NoHostWithin(UInt128 prefix, UInt128 mask) =>
        mask != 0 && !_network.Hosts.Any(host => Has(host, prefix, mask));

    private static bool MayHave(Host host, UInt128 prefix, UInt128 mask) =>
        mask == 0 || host.Addresses.Count == 0 || Has(host, prefix, mask);

    private static bool Has(Host host, UInt128 prefix, UInt128 mask) =>
        host.Addresses.Any(address => (IpBits.Of(address) & mask) == prefix);
}
