using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;

namespace NorthboundTE.Sandbox.Control;

/// <summary>The rules that a controller puts on every switch unasked.</summary>
internal static class StockRules
{
    private const ushort Bddp = 0x8942;

    private static readonly Treatment ToController = Treatment.Forward(ReservedPort.Controller);

    /// <summary>ONOS's, unless only OpenDaylight's API is served.</summary>
    public static IEnumerable<Rule> For(SandboxOptions options, bool ipv6) => options.Apis.HasFlag(SandboxApis.Onos)
        ? OfOnos(options.Reactive, ipv6)
        : [Punt(100, EthTypes.Lldp), new Rule(0, Match.Any, options.Reactive ? ToController : Treatment.Drop)];

    private static IEnumerable<Rule> OfOnos(bool reactive, bool ipv6)
    {
        ushort[] forwarded = !reactive ? [] : ipv6 ? [EthTypes.IPv4, EthTypes.IPv6] : [EthTypes.IPv4];
        return [Punt(40_000, EthTypes.Arp), Punt(40_000, EthTypes.Lldp), Punt(40_000, Bddp), .. forwarded.Select(type => Punt(5, type))];
    }

    private static Rule Punt(int priority, ushort ethType) => new(priority, Match.Any.WithEthType(ethType), ToController);
}
