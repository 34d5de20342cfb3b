using NorthboundTE.Core.Rules;
using NorthboundTE.Sandbox.Groups;

namespace NorthboundTE.Sandbox.Control;

/// <summary>A rule as an app handed it to the controller. <paramref name="Id"/> is its id in ONOS's API.</summary>
internal sealed record AppRule(Rule Rule, string App, int Table, long Id)
{
    /// <summary>Null for a permanent rule.</summary>
    public TimeSpan? IdleTimeout { get; init; }

    public Flaw Flaw { get; init; }

    /// <summary>
    /// Set for a rule that was posted to ONOS's API, which can say more than <see cref="Rule"/> does.
    /// </summary>
    public OnosSpelling? OnosSpelling { get; init; }

    /// <summary>Set for a rule that came from OpenDaylight's config store.</summary>
    public ConfigOrigin? Config { get; init; }

    public EntryKey Key => new(Table, Rule.Key);

    /// <summary>The first group that the rule points at, if any.</summary>
    public uint? GroupId => GroupAction.IdIn(Rule.Treatment);

    /// <summary>The idle timeout as both controllers list it: in whole seconds, and 0 for a permanent rule.</summary>
    public long IdleSeconds => (long)Math.Ceiling(IdleTimeout?.TotalSeconds ?? 0);

    public Owner Owner =>
        App switch
        {
            AppNames.Ours => Owner.Ours,
            AppNames.Reactive => Owner.Reactive,
            AppNames.L2Switch when Rule.Priority < Priorities.Reactive => Owner.Fallback,
            _ when GroupId is not null => Owner.Foreign,
            _ => FlowEntry.OwnerOfOthers(Rule),
        };

    public bool PointsAt(uint group) => Rule.Treatment.Actions.Contains(new GroupAction(group));
}

/// <summary>Two rules with the same key are one entry on a switch, whichever apps wrote them.</summary>
internal readonly record struct EntryKey(int Table, RuleKey RuleKey)
{
    public int Priority => RuleKey.Priority;

    public Match Match => RuleKey.Match;
}

/// <summary>A rule's selector and treatment, each as JSON.</summary>
internal sealed record OnosSpelling(string Selector, string Treatment);

/// <summary>The id and cookie of a flow in OpenDaylight's config store.</summary>
internal sealed record ConfigOrigin(string FlowId, ulong Cookie);

/// <summary>Why a rule that the controller has accepted will never be confirmed. Later members are worse.</summary>
internal enum Flaw
{
    None,

    /// <summary>The switch takes the rule but reports it otherwise, so the controller does not recognize it.</summary>
    ReadsBackDifferently,

    /// <summary>No switch takes the rule, for a reason that only its spelling shows.</summary>
    Refused,
}
