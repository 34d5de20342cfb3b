using NorthboundTE.Core.Rules;

namespace NorthboundTE.Sandbox.Control;

/// <summary>A rule as an app handed it to the controller. <paramref name="Id"/> is its id in ONOS's API.</summary>
internal sealed record AppRule(Rule Rule, string App, int Table, long Id)
{
    /// <summary>Null for a permanent rule.</summary>
    public TimeSpan? IdleTimeout { get; init; }

    public Flaw Flaw { get; init; }

    /// <summary>Its selector and treatment as they were posted to ONOS's API, which can say more than <see cref="Rule"/> does.</summary>
    public (string Selector, string Treatment)? OnosSpelling { get; init; }

    /// <summary>Set for a rule that came from OpenDaylight's config store.</summary>
    public ConfigOrigin? Config { get; init; }

    public Slot Slot => new(Table, Rule.Key);

    public Owner Owner =>
        App switch
        {
            AppNames.Ours => Owner.Ours,
            AppNames.Reactive => Owner.Reactive,
            AppNames.L2Switch when Rule.Priority < Priorities.Reactive => Owner.Fallback,
            _ => FlowEntry.OwnerOfOthers(Rule),
        };
}

/// <summary>What makes two rules one entry on a switch, whichever apps wrote them.</summary>
internal readonly record struct Slot(int Table, RuleKey Key);

internal sealed record ConfigOrigin(string FlowId, ulong Cookie);

/// <summary>Why a rule that the controller has accepted will never be confirmed.</summary>
internal enum Flaw
{
    None,

    /// <summary>The switch takes it but reports it otherwise, so that the controller does not know it again.</summary>
    ReadsBackDifferently,

    /// <summary>No switch takes it, for a reason that only its spelling shows.</summary>
    Refused,
}

internal enum RuleState
{
    PendingAdd,
    Added,
    PendingRemove,
}

/// <summary>What the controller believes of a rule. <paramref name="LastSeen"/> is the last poll that found it, and at first its creation.</summary>
internal readonly record struct Listing(AppRule Rule, RuleState State, DateTimeOffset LastSeen)
{
    public bool OnSwitch { get; init; }

    public Fabrics.Tally Tally { get; init; }

    /// <summary>The last poll at which its counters had moved.</summary>
    public DateTimeOffset LastUsed { get; init; } = LastSeen;
}
