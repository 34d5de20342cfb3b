using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Traffic;

namespace NorthboundTE.Controllers.Measuring;

/// <summary>Tells which flow a rule stands for.</summary>
internal static class FlowKeys
{
    private static readonly Headers Narrowing = ~new Headers
    {
        InPort = uint.MaxValue,
        EthSrc = MacAddress.AllOnes,
        EthDst = MacAddress.AllOnes,
        Vlan = ushort.MaxValue,
    };

    /// <summary>Whether an entry's counters are those of one flow between two hosts.</summary>
    public static bool NamesAFlow(FlowEntry entry)
    {
        var match = entry.Rule.Match;
        return entry.Table == 0
            && match.Mask.EthSrc == MacAddress.AllOnes
            && match.Mask.EthDst == MacAddress.AllOnes
            && (match.Mask.EthType == 0 || match.Value.EthType is EthTypes.IPv4 or EthTypes.IPv6)
            && entry.Owner switch
            {
                Owner.Reactive => true,
                Owner.Ours => entry.Rule.CountsOneFlow(),
                _ => false,
            };
    }

    /// <summary>An order that does not depend on the one in which a controller lists its rules.</summary>
    public static int Compare(Flow a, Flow b)
    {
        static (UInt128, UInt128, ushort, ushort, ushort, ushort) Fields(in Headers key) =>
            (key.IpSrc, key.IpDst, key.EthType, key.Protocol, key.SrcPort, key.DstPort);
        return a.Source != b.Source ? a.Source - b.Source
            : a.Destination != b.Destination ? a.Destination - b.Destination
            : (Fields(a.Key.Mask), Fields(a.Key.Value)).CompareTo((Fields(b.Key.Mask), Fields(b.Key.Value)));
    }

    /// <summary>The flow, with no rate yet; null if its hosts are not known. Ingress port and tags differ from hop to hop, and are left out.</summary>
    public static Flow? FlowOf(Match match, HostMatches hosts)
    {
        if (
            hosts.SourceOf(match) is not { } source
            || hosts.DestinationOf(match) is not { } destination
            || !hosts.CanTalk(source, destination)
        )
        {
            return null;
        }

        var pair = hosts.Between(source, destination);
        return new Flow(
            source,
            destination,
            new Match(pair.Stamp(match.Value), pair.Mask | (match.Mask & Narrowing)),
            Rate: 0
        );
    }
}
