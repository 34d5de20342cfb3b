using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;

namespace NorthboundTE.Sandbox.Apps;

/// <summary>The rules that a controller puts on every switch unasked.</summary>
internal static class StockRules
{
    private const ushort Bddp = 0x8942;
    private const byte IcmpV6 = 58;
    private const int NeighborSolicitation = 135;
    private const int NeighborAdvertisement = 136;
    private const ushort DhcpServer = 67;
    private const ushort DhcpClient = 68;

    /// <summary>ONOS's priority for the packets that its apps must see, above all forwarding.</summary>
    private const int OnosControlPriority = 40_000;

    /// <summary>ONOS's priority for the packets that it hands to the reactive app, below that app's routes.</summary>
    private const int OnosReactivePriority = 5;

    /// <summary>OpenDaylight's priority for LLDP, above its flooding and routes.</summary>
    private const int OpenDaylightLldpPriority = 100;

    private const int TableMissPriority = 0;

    private static readonly Treatment ToController = Treatment.Forward(ReservedPort.Controller);

    /// <summary>ONOS's rules, unless only OpenDaylight's API is served.</summary>
    public static IEnumerable<Rule> For(SandboxOptions options, bool ipv6)
    {
        if (!options.Apis.HasFlag(SandboxApis.Onos))
        {
            return OfOpenDaylight(options);
        }

        return OfOnos(options.Reactive, ipv6).Concat(Intercepts(options.Intercepts));
    }

    private static IEnumerable<Rule> OfOpenDaylight(SandboxOptions options)
    {
        if (!options.OpenDaylight.PuntsLldp)
        {
            return [];
        }

        var tableMiss = options.Reactive && !options.OpenDaylight.Flood ? ToController : Treatment.Drop;
        return [Punt(OpenDaylightLldpPriority, EthTypes.Lldp), new Rule(TableMissPriority, Match.Any, tableMiss)];
    }

    private static IEnumerable<Rule> OfOnos(bool reactive, bool ipv6)
    {
        yield return Punt(OnosControlPriority, EthTypes.Arp);
        yield return Punt(OnosControlPriority, EthTypes.Lldp);
        yield return Punt(OnosControlPriority, Bddp);

        if (reactive)
        {
            yield return Punt(OnosReactivePriority, EthTypes.IPv4);
        }

        if (reactive && ipv6)
        {
            yield return Punt(OnosReactivePriority, EthTypes.IPv6);
        }
    }

    private static IEnumerable<Rule> Intercepts(SandboxIntercepts intercepts)
    {
        if (intercepts.HasFlag(SandboxIntercepts.NeighborDiscovery))
        {
            yield return PuntIcmpV6(NeighborSolicitation);
            yield return PuntIcmpV6(NeighborAdvertisement);
        }

        if (intercepts.HasFlag(SandboxIntercepts.Dhcp))
        {
            var request = Match.Any.WithEthType(EthTypes.IPv4).WithTransport(Protocols.Udp, DhcpClient, DhcpServer);
            yield return new Rule(OnosControlPriority, request, ToController);
        }
    }

    private static Rule PuntIcmpV6(int type)
    {
        var icmp = Match.Any.WithEthType(EthTypes.IPv6).WithTransport(IcmpV6);
        var criterion = $$"""{"type":"ICMPV6_TYPE","icmpv6Type":{{type}}}""";
        return new Rule(OnosControlPriority, new Match(icmp.Value, icmp.Mask, criterion), ToController);
    }

    private static Rule Punt(int priority, ushort ethType) =>
        new(priority, Match.Any.WithEthType(ethType), ToController);
}
