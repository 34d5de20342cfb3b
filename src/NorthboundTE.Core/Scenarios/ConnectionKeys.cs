using System.Net;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Traffic;

namespace NorthboundTE.Core.Scenarios;

/// <summary>Gives generated TCP connections over IPv4 their keys, each with a pair of ports of its own.</summary>
internal sealed class ConnectionKeys(Network network, HostMatches matches)
{
    // Source ports run through the unprivileged range. Each time they are used up, the destination port moves on.
    private const int FirstSrcPort = 1024;
    private const int SrcPortCount = 60_000;
    private const int FirstDstPort = 5000;

    private readonly IPAddress?[] _addresses = [.. network.Hosts.Select(FirstIPv4Address)];

    /// <summary>Whether a host has the address that a connection needs.</summary>
    public bool CanConnect(int host) => _addresses[host] is not null;

    /// <param name="serial">The connection's number, which decides its ports.</param>
    public Match Of(int source, int destination, int serial)
    {
        var (dstOffset, srcOffset) = Math.DivRem(serial, SrcPortCount);
        var srcPort = (ushort)(FirstSrcPort + srcOffset);
        var dstPort = (ushort)(FirstDstPort + dstOffset);
        var srcAddress = _addresses[source]!;
        var dstAddress = _addresses[destination]!;
        return matches.Key(source, destination, srcAddress, dstAddress, Protocols.Tcp, srcPort, dstPort);
    }

    private static IPAddress? FirstIPv4Address(Host host) =>
        host.Addresses.FirstOrDefault(address => IpBits.EthTypeOf(address) == EthTypes.IPv4);
}
