using NorthboundTE.Core.Rules;

namespace NorthboundTE.Sandbox.Fabrics.Model;

/// <summary>
/// OpenFlow 1.3 refuses a rule that reads or changes a header which its packets are not known to have.
/// </summary>
internal static class Prerequisites
{
    public static bool AreMet(Rule rule) => MatchesOnlyKnownHeaders(rule.Match) && TouchesOnlyKnownTags(rule);

    private static bool MatchesOnlyKnownHeaders(Match match)
    {
        var needsIp = (match.Mask.IpSrc | match.Mask.IpDst) != 0 || match.Mask.Protocol != 0;
        if (needsIp && match.Value.EthType is not (EthTypes.IPv4 or EthTypes.IPv6))
        {
            return false;
        }

        var needsTransport = (match.Mask.SrcPort | match.Mask.DstPort) != 0;
        return !needsTransport || match.Value.Protocol is Protocols.Tcp or Protocols.Udp or Protocols.Sctp;
    }

    private static bool TouchesOnlyKnownTags(Rule rule)
    {
        var tags = (rule.Match.Value.Vlan & Headers.Tagged) == 0 ? 0 : 1;
        foreach (var action in rule.Treatment.Actions)
        {
            if (action is SetVlan or PopVlan && tags == 0)
            {
                return false;
            }

            tags += action switch
            {
                PushVlan => 1,
                PopVlan => -1,
                _ => 0,
            };
        }

        return true;
    }
}
