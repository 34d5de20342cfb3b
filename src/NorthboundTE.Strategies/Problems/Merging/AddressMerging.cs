using System.Net;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Traffic;

namespace NorthboundTE.Strategies.Problems.Merging;

/// <summary>Finds the blocks of a problem's hosts, and poses the problem with a tree for each block.</summary>
internal sealed class AddressMerging(Problem problem)
{
    private const int MacWidth = 48;
    private const int Ipv4Width = 32;
    private const int IpBitsWidth = 128;

    private readonly Network _network = problem.Network;

    /// <summary>Why no switch can take a merged route, in words that follow "as", if so.</summary>
    public string? Obstacle =>
        _network.Switches.FirstOrDefault(@switch => @switch is { IsOpenFlow10: true, Writable: true }) is { } old
            ? $"{old.Name} speaks OpenFlow 1.0"
            : null;

    /// <summary>Null if no two hosts merge.</summary>
    public Problem? ByMac()
    {
        if (Obstacle is not null || problem.Snapshot.ControllerWithoutMaskedMacs is not null)
        {
            return null;
        }

        var hosts = problem.Destinations.Where(host => problem.FixedTrees[host] is null && HasPlainMac(host));
        var blocks = Merge(hosts, MacWidth, host => _network.Hosts[host].Mac.Bits, MacPrefix);
        return With(new HostBlocks(blocks.Where(block => block.Hosts.Length > 1), areByIp: false));
    }

    /// <summary>
    /// Null if no two hosts merge, or IPv4 addresses do not say where all known traffic goes. A frame for a router
    /// bears one host's MAC address and another's IP address, and could loop between routes of the two kinds. So every
    /// route then goes by IP address, and there must be no gap in which the reactive app routes by MAC address.
    /// </summary>
    public Problem? ByIp()
    {
        if (Obstacle is not null || problem.ReportsNewFlows || !DoIpAddressesSuffice())
        {
            return null;
        }

        var flows = problem.Flows.Select(NarrowedToIp).ToArray();
        if (flows.DistinctBy(flow => flow.Key).Count() < flows.Length)
        {
            return null;
        }

        var hosts = problem.Destinations.Where(host => AddressesOf(host).Length == 1);
        var blocks = Merge(hosts, Ipv4Width, Ipv4Of, Ipv4Prefix);
        return With(new HostBlocks(blocks, areByIp: true)) is { } merged ? merged with { Flows = flows } : null;
    }

    private static Match MacPrefix(ulong first, int freeBits)
    {
        var mask = MacAddress.AllOnes.Bits >> freeBits << freeBits;
        return Match.Any.WithEthDst(new MacAddress(first), new MacAddress(mask));
    }

    private static Match Ipv4Prefix(ulong first, int freeBits)
    {
        var address = IpBits.ToAddress((UInt128)first << (IpBitsWidth - Ipv4Width), EthTypes.IPv4);
        return Match.Any.WithIpDst(address, Ipv4Width - freeBits);
    }

    private Problem? With(HostBlocks blocks)
    {
        var leaders = problem.Destinations.Where(host => blocks.LeaderOf(host) == host).ToArray();
        return leaders.Length < problem.Destinations.Count
            ? problem with
            {
                Blocks = blocks,
                Destinations = leaders,
            }
            : null;
    }

    /// <summary>Covers the addresses on each switch with the fewest prefixes that hold no other.</summary>
    private IEnumerable<HostBlock> Merge(
        IEnumerable<int> hosts,
        int width,
        Func<int, ulong> addressOf,
        Func<ulong, int, Match> prefix
    )
    {
        foreach (var neighbours in hosts.GroupBy(host => (_network.SwitchOf(host), _network.Hosts[host].Vlan)))
        {
            var sorted = neighbours.OrderBy(addressOf).ToArray();
            var addresses = sorted.Select(addressOf).ToArray();
            var start = 0;
            while (start < sorted.Length)
            {
                var freeBits = 0;
                while (freeBits < width && FillsPrefix(addresses, start, size: 2 << freeBits))
                {
                    freeBits++;
                }

                var end = start + (1 << freeBits);
                yield return new HostBlock(sorted[start..end], prefix(addresses[start], freeBits));
                start = end;
            }
        }
    }

    /// <param name="addresses">In order, and all different.</param>
    private static bool FillsPrefix(ulong[] addresses, int start, int size)
    {
        var last = start + size - 1;
        var isAligned = addresses[start] % (ulong)size == 0;
        return isAligned && last < addresses.Length && addresses[last] - addresses[start] == (ulong)(size - 1);
    }

    private bool HasPlainMac(int host)
    {
        var mac = _network.Hosts[host].Mac;
        return _network.HostsWith(mac).Length == 1 && !TunnelAddresses.Contains(mac);
    }

    /// <summary>A host with several addresses may well be a router, and IPv6 would go unrouted.</summary>
    private bool DoIpAddressesSuffice()
    {
        var hosts = Enumerable.Range(0, _network.Hosts.Count).ToArray();
        var addresses = hosts.SelectMany(AddressesOf).ToArray();
        var areUnique = addresses.Distinct().Count() == addresses.Length;
        var areIpv4 = addresses.All(address => IpBits.EthTypeOf(address) == EthTypes.IPv4);
        var areHostsPlain = hosts.All(host =>
            AddressesOf(host).Length <= 1 && HasPlainMac(host) && problem.FixedTrees[host] is null
        );
        return areUnique && areIpv4 && areHostsPlain && problem.Flows.All(IsForItsHostsAddress);
    }

    private bool IsForItsHostsAddress(Flow flow)
    {
        var packet = flow.Packet(problem.Hosts);
        return AddressesOf(flow.Destination) is not [var address]
            || (packet.EthType == EthTypes.IPv4 && packet.IpDst == IpBits.Of(address));
    }

    /// <summary>A flow's rules must take only the packets that the routes beneath them take the same way.</summary>
    private Flow NarrowedToIp(Flow flow)
    {
        if (
            flow.Key.Mask.IpDst != 0
            || problem.HiddenPairs.Contains(flow)
            || AddressesOf(flow.Destination) is not [var address]
        )
        {
            return flow;
        }

        var key = flow.Key.WithIpDst(address);
        return flow with { Key = AddressesOf(flow.Source) is [var source] ? key.WithIpSrc(source) : key };
    }

    private IPAddress[] AddressesOf(int host) =>
        [.. _network.Hosts[host].Addresses.Where(address => !address.IsIPv6LinkLocal)];

    private ulong Ipv4Of(int host) => (ulong)(IpBits.Of(AddressesOf(host)[0]) >> (IpBitsWidth - Ipv4Width));
}
