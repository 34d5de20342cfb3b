using NorthboundTE.Core.Rules;

namespace NorthboundTE.Strategies.Tests;

/// <summary>What other apps' filters match.</summary>
internal static class TestMatches
{
    private static readonly Match Ipv4 = Match.Any.WithEthType(EthTypes.IPv4);

    public static Match Telnet => Ipv4.WithTransport(Protocols.Tcp, dstPort: 23);

    public static Match TcpFrom(ushort srcPort) => Ipv4.WithTransport(Protocols.Tcp, srcPort);
}
