using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Traffic;

namespace NorthboundTE.Controllers.Measuring;

/// <summary>Tells which flow a rule stands for.</summary>
internal static class FlowKeys
{
    /// <summary>The fields that tell apart the flows of one host pair.</summary>
    private static readonly Headers NarrowingFields = ~new Headers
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
        var hasBothMacs = match.Mask.EthSrc == MacAddress.AllOnes && match.Mask.EthDst == MacAddress.AllOnes;
        var acceptsIp = match.Mask.EthType == 0 || match.Value.EthType is EthTypes.IPv4 or EthTypes.IPv6;
        if (entry.Table != 0 || !hasBothMacs || !acceptsIp)
        {
            return false;
        }

        return entry.Owner == Owner.Reactive || (entry.Owner == Owner.Ours && entry.Rule.CountsOneFlow());
    }

    /// <summary>An order that does not depend on the one in which a controller lists its rules.</summary>
    public static int Compare(Flow a, Flow b)
    {
        if (a.Source != b.Source)
        {
            return a.Source - b.Source;
        }

        if (a.Destination != b.Destination)
        {
            return a.Destination - b.Destination;
        }

        var byMask = Compare(a.Key.Mask, b.Key.Mask);
        return byMask != 0 ? byMask : Compare(a.Key.Value, b.Key.Value);
    }

    /// <summary>
    /// The flow, with no rate yet; null if its hosts are not known. Ingress port and tags differ from hop to hop, and
    /// are left out.
    /// </summary>
    public static Flow? FlowOf(Match match, HostMatches hosts)
    {
        if (hosts.SourceOf(match) is not { } source || hosts.DestinationOf(match) is not { } destination)
        {
            return null;
        }

        if (!hosts.CanTalk(source, destination))
        {
            return null;
        }

        var pair = hosts.Between(source, destination);
        var key = new Match(pair.Stamp(match.Value), pair.Mask | (match.Mask & NarrowingFields));
        return new Flow(source, destination, key, Rate: 0);
    }

    private static int Compare(in Headers a, in Headers b)
    {
        var first = (a.IpSrc, a.IpDst, a.EthType, a.Protocol, a.SrcPort, a.DstPort);
        var second = (b.IpSrc, b.IpDst, b.EthType, b.Protocol, b.SrcPort, b.DstPort);
        return first.CompareTo(second);
    }
}
