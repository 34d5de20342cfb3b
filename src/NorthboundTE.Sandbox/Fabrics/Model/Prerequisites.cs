using NorthboundTE.Core.Rules;

namespace NorthboundTE.Sandbox.Fabrics.Model;

/// <summary>OpenFlow 1.3 refuses a rule that reads or changes a header which its packets are not known to have.</summary>
internal static class Prerequisites
{
    public static bool AreMet(Rule rule)
    {
        var (value, mask) = (rule.Match.Value, rule.Match.Mask);
        var needsTransport = (mask.SrcPort | mask.DstPort) != 0;
        var needsIp = (mask.IpSrc | mask.IpDst) != 0 || mask.Protocol != 0;
        return (!needsIp || value.EthType is EthTypes.IPv4 or EthTypes.IPv6)
            && (!needsTransport || value.Protocol is Protocols.Tcp or Protocols.Udp or Protocols.Sctp)
            && TouchesOnlyKnownTags(rule);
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
