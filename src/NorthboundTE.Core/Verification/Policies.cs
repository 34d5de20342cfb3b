using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Traffic;

namespace NorthboundTE.Core.Verification;

/// <summary>Another app's rule about hosts' traffic, and the switch that holds it.</summary>
public sealed record Policy(int Switch, FlowEntry Entry)
{
    public Match Match => Entry.Rule.Match;
}

/// <summary>Works out whose traffic other apps' rules may concern. In doubt, they do.</summary>
public sealed class Policies
{
    private readonly Network _network;
    private readonly HostMatches _hosts;
    private readonly Policy[][] _to;
    private readonly Dictionary<Match, (bool Src, bool Dst)> _namesOutsiders = [];

    public Policies(Snapshot snapshot)
    {
        _network = snapshot.Network;
        _hosts = new HostMatches(_network);
        Policy[] all = [.. snapshot.Tables.SelectMany((table, @switch) => table.Where(entry => entry.IsPolicy).Select(entry => new Policy(@switch, entry)))];
        foreach (var match in all.Select(policy => policy.Match).Distinct())
        {
            _namesOutsiders[match] = (NoHostWithin(match.Value.IpSrc, match.Mask.IpSrc), NoHostWithin(match.Value.IpDst, match.Mask.IpDst));
        }

        _to = [.. Enumerable.Range(0, _network.Hosts.Count).Select(host => Array.FindAll(all, policy => MayBeTo(policy.Match, host)))];
    }

    /// <summary>The policies that may concern traffic to a host.</summary>
    public IReadOnlyList<Policy> To(int destination) => _to[destination];

    /// <summary>The policies that may concern traffic from one host to another.</summary>
    public IEnumerable<Policy> Between(int source, int destination) => _to[destination].Where(policy => MayBeFrom(policy.Match, source));

    /// <summary>The policies that may concern some of a flow's packets.</summary>
    public IEnumerable<Policy> On(Flow flow) => flow.Key.Mask.IpDst == 0
        ? Between(flow.Source, flow.Destination).Where(policy => policy.Match.Overlaps(flow.Key))
        : _to[flow.Destination].Where(policy => policy.Match.Overlaps(flow.Key));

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
    private bool NoHostWithin(UInt128 prefix, UInt128 mask) => !_network.Hosts.Any(host => Has(host, prefix, mask));

    private static bool MayHave(Host host, UInt128 prefix, UInt128 mask) => host.Addresses.Count == 0 || Has(host, prefix, mask);

    private static bool Has(Host host, UInt128 prefix, UInt128 mask) => host.Addresses.Any(address => (IpBits.Of(address) & mask) == prefix);
}
