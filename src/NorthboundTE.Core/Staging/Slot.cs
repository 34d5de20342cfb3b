using NorthboundTE.Core.Rules;

namespace NorthboundTE.Core.Staging;

/// <summary>One priority and match on one switch, followed through an update. A null entry is an absent rule.</summary>
internal sealed class Slot(int @switch, FlowEntry? current, FlowEntry? desired)
{
    public int Switch { get; } = @switch;

    /// <summary>One of the entries that it holds during the update. They all have the same key and owner.</summary>
    public FlowEntry AnyEntry { get; } = desired ?? current ?? throw new ArgumentNullException(nameof(current));

    /// <summary>The entry that it holds after the stages so far.</summary>
    public FlowEntry? Current { get; set; } = current;

    /// <summary>The entry that it holds once the update is over.</summary>
    public FlowEntry? Desired { get; } = desired;

    /// <summary>
    /// The entry that it should hold next: <see cref="Desired"/>, or none while its flow falls back on the default
    /// routes.
    /// </summary>
    public FlowEntry? Target { get; set; } = desired;

    public StageStatus Status { get; set; }

    public int Priority => AnyEntry.Rule.Priority;

    public Match Match => AnyEntry.Rule.Match;

    /// <summary>Whether it has a change to make.</summary>
    public bool IsDue => !ReferenceEquals(Current, Target);

    /// <summary>Whether its change is an addition, and so takes a free entry.</summary>
    public bool NeedsRoom => Current is null && Target is not null;

    /// <summary>Whether it is a rule of ours for one flow, without which the flow would follow a route.</summary>
    public bool IsFlowRule =>
        AnyEntry.Owner == Owner.Ours
        && Match.NamesBothHosts
        && AnyEntry.Rule.Purpose() is not (RulePurpose.Waypoint or RulePurpose.PairRoute);
}

/// <summary>Whether a slot's change is part of the stage being put together.</summary>
internal enum StageStatus
{
    Excluded,
    Included,

    /// <summary>Put off because it is unsafe after another change of this stage. Alone, it may be safe.</summary>
    Conflicting,
}
