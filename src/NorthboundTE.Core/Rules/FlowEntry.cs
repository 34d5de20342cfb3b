using NorthboundTE.Core.Networks;

namespace NorthboundTE.Core.Rules;

/// <summary>A rule as a controller lists it for a switch.</summary>
public sealed record FlowEntry(Rule Rule, Owner Owner)
{
    /// <summary>Stands in messages for an app that the controller does not name.</summary>
    internal const string UnnamedApp = "another app";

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

    /// <summary>
    /// Whether this is another app's decision about hosts' IP traffic, which we must neither outrank nor bypass.
    /// </summary>
    public bool IsPolicy =>
        Owner == Owner.Foreign
        && Table == 0
        && (Rule.Match.Mask.EthType == 0 || Rule.Match.Value.EthType is EthTypes.IPv4 or EthTypes.IPv6);

    /// <summary>Whether it is a rule of ours that may not have reached its switch yet.</summary>
    internal bool IsUnconfirmed => Owner == Owner.Ours && Pending;

    internal string AppName => App ?? UnnamedApp;

    /// <summary>Tells a last resort from a policy, for a rule that is neither ours nor the reactive app's.</summary>
    public static Owner OwnerOfOthers(Rule rule)
    {
        var treatment = rule.Treatment;
        var isTableMissDrop = rule.Match.Equals(Match.Any) && treatment.Drops;

        // A rewrite, a meter, a group or a further table is a decision about the traffic, however low its priority.
        var onlyOutputs = treatment.Actions.All(action => action is Output);
        var puntsOrFloods = treatment.Outputs.Any(PuntsOrFloods);

        var isLastResort = isTableMissDrop || treatment.OnlyPunts || (onlyOutputs && puntsOrFloods);
        return isLastResort && rule.Priority < Priorities.Reactive ? Owner.Fallback : Owner.Foreign;
    }

    private static bool PuntsOrFloods(uint port) =>
        port is ReservedPort.Controller or ReservedPort.Flood or ReservedPort.All or ReservedPort.Normal;
}
