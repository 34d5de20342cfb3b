using NorthboundTE.Core.Networks;

namespace NorthboundTE.Core.Rules;

/// <summary>A rule as a controller lists it for a switch.</summary>
public sealed record FlowEntry(Rule Rule, Owner Owner)
{
    /// <summary>The controller's id for it; null for a rule that is only planned.</summary>
    public string? Id { get; init; }

    /// <summary>The app that wrote it, for messages.</summary>
    public string? App { get; init; }

    /// <summary>Packets enter at table 0, the only one that we write to or follow.</summary>
    public int Table { get; init; }

    /// <summary>The controller holds it, but has not seen it on the switch.</summary>
    public bool Pending { get; init; }

    /// <summary>
    /// The switch has it, but the controller's store does not. It forwards packets, and must be stored again before
    /// anything depends on it.
    /// </summary>
    public bool Unstored { get; init; }

    public RuleCounters? Counters { get; init; }

    /// <summary>Whether this is another app's decision about hosts' IP traffic, which we must neither outrank nor bypass.</summary>
    public bool IsPolicy =>
        Owner == Owner.Foreign
        && Table == 0
        && (Rule.Match.Mask.EthType == 0 || Rule.Match.Value.EthType is EthTypes.IPv4 or EthTypes.IPv6);

    /// <summary>Tells a last resort from a policy, for a rule that is neither ours nor the reactive app's.</summary>
    public static Owner OwnerOfOthers(Rule rule)
    {
        var treatment = rule.Treatment;
        var isTableMissDrop = rule.Match.Equals(Match.Any) && treatment.Drops;

        // A rewrite, a meter, a group or a further table is a decision about the traffic, however low its priority.
        var onlyOutputs = treatment.Actions.All(action => action is Output);
        var asksOrFloods = treatment.Outputs.Any(port =>
            port is ReservedPort.Controller or ReservedPort.Flood or ReservedPort.All or ReservedPort.Normal
        );

        var isLastResort = isTableMissDrop || treatment.OnlyPunts || (onlyOutputs && asksOrFloods);
        return isLastResort && rule.Priority < Priorities.Reactive ? Owner.Fallback : Owner.Foreign;
    }
}

public enum Owner
{
    Ours,

    /// <summary>The controller's reactive forwarding, whose flows we take over.</summary>
    Reactive,

    /// <summary>A last resort for packets that nothing else wants: ask the controller, flood or drop.</summary>
    Fallback,

    /// <summary>Any other app.</summary>
    Foreign,
}

/// <summary>
/// A reading of a rule's or port's counters. <paramref name="Age"/> is the seconds they have run. <paramref name="ReadAt"/> is when the
/// controller last polled them, in seconds on any clock of its own: only differences mean anything.
/// </summary>
public sealed record RuleCounters(ulong Bytes, ulong Packets, double Age, double ReadAt);
