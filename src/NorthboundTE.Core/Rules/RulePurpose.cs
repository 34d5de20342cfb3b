using NorthboundTE.Core.Networks;

namespace NorthboundTE.Core.Rules;

/// <summary>What a rule of ours is for. A later release may add to these.</summary>
public enum RulePurpose
{
    /// <summary>This release writes no such rule.</summary>
    Unknown,

    /// <summary>Carries another rule's traffic while that rule is deleted and written again.</summary>
    TemporaryCopy,

    /// <summary>Forwards everything for one host.</summary>
    DefaultRoute,

    /// <summary>Forwards everything for one host that arrives by one port.</summary>
    PortRoute,

    /// <summary>Forwards everything from one host to another.</summary>
    PairRoute,

    /// <summary>Takes a host pair's traffic through a waypoint, or drops it while the waypoint is down.</summary>
    Waypoint,

    /// <summary>Forwards one flow, and so counts it.</summary>
    Flow,

    /// <summary>Tags frames for a tunnel. It matches what a route or a flow's rule would.</summary>
    TunnelEntry,

    /// <summary>Forwards tagged frames by a prefix of their tag.</summary>
    TunnelTransit,

    /// <summary>Restores a tagged frame's address, and delivers it.</summary>
    TunnelExit,

    /// <summary>Marks the packets of a delegated port, and sends them to the remote switch.</summary>
    Aggregation,

    /// <summary>At the remote switch: a copy of a delegated rule, or a rule for packets that meet no copy.</summary>
    Remote,

    /// <summary>Unmarks a packet that the remote switch has sent back, and carries out its decision.</summary>
    Backflow,

    /// <summary>Carries labelled packets one hop along a bypass, and takes the label off at its end.</summary>
    Bypass,

    /// <summary>
    /// Does what the rule beneath it does, for some of its packets from one port, which need another backup.
    /// </summary>
    BackupVariant,

    /// <summary>Forwards everything for the hosts of one MAC or IPv4 prefix, which share a switch.</summary>
    MergedRoute,
}

/// <summary>The one place that tells what a rule of ours is for, from its priority and its shape.</summary>
public static class RulePurposes
{
    public static RulePurpose Purpose(this Rule rule)
    {
        if (int.IsEvenInteger(rule.Priority))
        {
            return IsBackupVariant(rule) ? RulePurpose.BackupVariant : RulePurpose.TemporaryCopy;
        }

        if (rule.Priority == Priorities.Bypass)
        {
            return RulePurpose.Bypass;
        }

        if (rule.IsOfDelegation())
        {
            return DelegationPurpose(rule);
        }

        if (rule.Priority == Priorities.MergedRoute && MatchesHostPrefix(rule.Match))
        {
            return RulePurpose.MergedRoute;
        }

        if (MatchesTag(rule.Match))
        {
            return rule.Priority == Priorities.TunnelExit ? RulePurpose.TunnelExit : RulePurpose.TunnelTransit;
        }

        return rule.RewritesDestination() ? RulePurpose.TunnelEntry : ForwardingPurpose(rule);
    }

    /// <summary>
    /// Whether a rule has a purpose. It is quicker than <see cref="Purpose"/> over whole tables, as the priority alone
    /// rules out nearly all rules.
    /// </summary>
    public static bool IsFor(this Rule rule, RulePurpose purpose)
    {
        var hasItsPriority = purpose switch
        {
            RulePurpose.DefaultRoute => rule.Priority == Priorities.DefaultRoute,
            RulePurpose.MergedRoute => rule.Priority == Priorities.MergedRoute,
            RulePurpose.Bypass => rule.Priority == Priorities.Bypass,
            RulePurpose.BackupVariant => int.IsEvenInteger(rule.Priority),
            _ => true,
        };
        return hasItsPriority && rule.Purpose() == purpose;
    }

    /// <summary>Whether it is a default route, for all ports or for one.</summary>
    public static bool IsHostRoute(this Rule rule) =>
        rule.Purpose() is RulePurpose.DefaultRoute or RulePurpose.PortRoute;

    /// <summary>Whether it is an aggregation, remote or backflow rule.</summary>
    public static bool IsOfDelegation(this Rule rule) =>
        rule.Priority is >= Priorities.Aggregation and <= Priorities.MissBackflow && rule.Match.Mask.Vlan != 0;

    /// <summary>Whether it sends packets into a tunnel or out of one, or is a copy of a rule that does.</summary>
    public static bool RewritesDestination(this Rule rule) =>
        rule.Treatment.PlainOutput is null && rule.Treatment.Actions.Any(action => action is SetEthDst);

    /// <summary>
    /// Whether its counters are those of one flow, be it forwarded, tunnelled or delegated. A variant takes over the
    /// counting from the rule beneath it.
    /// </summary>
    public static bool CountsOneFlow(this Rule rule)
    {
        var offset = rule.IsOfDelegation() ? Priorities.CopyOffset : 0;
        var priority = IsBackupVariant(rule) ? rule.Priority - Priorities.VariantOffset : rule.Priority;
        return rule.Match.NamesBothHosts && priority == Priorities.OfFlow(rule.Match) + offset;
    }

    private static bool IsBackupVariant(Rule rule) =>
        int.IsEvenInteger(rule.Priority) && rule.Treatment.Group is not null && rule.Match.InPort is not null;

    private static bool MatchesTag(Match match) =>
        match.Mask.EthDst.Bits != 0 && match.Mask.EthDst != MacAddress.AllOnes;

    private static bool MatchesHostPrefix(Match match) =>
        match.Mask.EthDst.Bits == 0
            ? match.Mask.IpDst != 0
            : MatchesTag(match) && !TunnelAddresses.Contains(match.Value.EthDst);

    private static RulePurpose DelegationPurpose(Rule rule)
    {
        if (rule.Priority >= Priorities.Backflow)
        {
            return RulePurpose.Backflow;
        }

        var matchesUntagged = rule.Match.Value.Vlan == 0;
        return matchesUntagged ? RulePurpose.Aggregation : RulePurpose.Remote;
    }

    private static RulePurpose ForwardingPurpose(Rule rule)
    {
        var match = rule.Match;
        if (match.Mask.EthDst.Bits == 0)
        {
            return RulePurpose.Unknown;
        }

        return rule.Priority switch
        {
            Priorities.DefaultRoute => RulePurpose.DefaultRoute,
            Priorities.PortRoute => RulePurpose.PortRoute,
            Priorities.Waypoint when match.InPort is not null => RulePurpose.Waypoint,
            Priorities.PairRoute => RulePurpose.PairRoute,
            _ when rule.CountsOneFlow() => RulePurpose.Flow,
            _ => RulePurpose.Unknown,
        };
    }
}
