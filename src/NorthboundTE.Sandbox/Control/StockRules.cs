using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;

namespace NorthboundTE.Sandbox.Control;

/// <summary>The rules that a controller puts on every switch unasked.</summary>
internal static class StockRules
{
    private const ushort Bddp = 0x8942;
    private const byte IcmpV6 = 58;
    private const int NeighborSolicitation = 135;
    private const int NeighborAdvertisement = 136;
    private const ushort DhcpServer = 67;
    private const ushort DhcpClient = 68;

    /// <summary>What ONOS gives the rules for packets that its apps must see.</summary>
    private const int ControlPriority = 40_000;

    private static readonly Treatment ToController = Treatment.Forward(ReservedPort.Controller);

    /// <summary>ONOS's, unless only OpenDaylight's API is served.</summary>
    public static IEnumerable<Rule> For(SandboxOptions options, bool ipv6) =>
        options.Apis.HasFlag(SandboxApis.Onos)
            ? OfOnos(options.Reactive, ipv6).Concat(Intercepts(options.Intercepts))
            : OfOpenDaylight(options);

    private static IEnumerable<Rule> OfOpenDaylight(SandboxOptions options)
    {
        if (!options.OpenDaylight.PuntsLldp)
        {
            return [];
        }

        var tableMiss = options.Reactive && !options.OpenDaylight.Flood ? ToController : Treatment.Drop;
        return [Punt(100, EthTypes.Lldp), new Rule(0, Match.Any, tableMiss)];
    }

    private static IEnumerable<Rule> Intercepts(SandboxIntercepts intercepts)
    {
        if (intercepts.HasFlag(SandboxIntercepts.NeighborDiscovery))
        {
            var icmp = Match.Any.WithEthType(EthTypes.IPv6).WithTransport(IcmpV6);
            foreach (var type in new[] { NeighborSolicitation, NeighborAdvertisement })
            {
                var criterion = $$"""{"type":"ICMPV6_TYPE","icmpv6Type":{{type}}}""";
                yield return new Rule(ControlPriority, new Match(icmp.Value, icmp.Mask, criterion), ToController);
            }
        }

        if (intercepts.HasFlag(SandboxIntercepts.Dhcp))
        {
            var request = Match.Any.WithEthType(EthTypes.IPv4).WithTransport(Protocols.Udp, DhcpClient, DhcpServer);
            yield return new Rule(ControlPriority, request, ToController);
        }
    }

    private static IEnumerable<Rule> OfOnos(bool reactive, bool ipv6)
    {
        ushort[] forwarded =
            !reactive ? []
            : ipv6 ? [EthTypes.IPv4, EthTypes.IPv6]
            : [EthTypes.IPv4];
        ushort[] control = [EthTypes.Arp, EthTypes.Lldp, Bddp];
        return [.. control.Select(type => Punt(ControlPriority, type)), .. forwarded.Select(type => Punt(5, type))];
    }

    private static Rule Punt(int priority, ushort ethType) =>
        new(priority, Match.Any.WithEthType(ethType), ToController);
}
