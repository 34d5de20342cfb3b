using NorthboundTE.Core.Rules;

namespace NorthboundTE.Core.Verification;

/// <summary>The way one packet went. A walk overwrites it, so that a million walks can share one.</summary>
public sealed class Journey
{
    public List<Hop> Hops { get; } = [];

    /// <summary>What the rules alone do with the packet.</summary>
    public Fate Fate { get; internal set; }

    /// <summary>
    /// What becomes of it in the end: flood rules are followed, and wherever else the rules leave off, a controller
    /// forwards it by the shortest path.
    /// </summary>
    public Fate Outcome { get; internal set; }

    /// <summary>Whether another app's rule decided any hop.</summary>
    public bool MetPolicy { get; internal set; }

    /// <summary>Whether it met flood rules that name their ports, so that <see cref="Hops"/> are those of one copy.</summary>
    public bool IsFloodFollowed { get; internal set; }

    /// <summary>How many copies of a flood that was followed reach the host.</summary>
    public int FloodCopies { get; internal set; }

    /// <summary>Whether it came to an end that nobody meant, and that the controller would not save it from.</summary>
    public bool IsBroken => Outcome is Fate.Dropped or Fate.Misdelivered or Fate.Loop or Fate.Ambiguous;

    /// <summary>Whether our own rule dropped it, to keep it from going round a waypoint that cannot be reached.</summary>
    public bool IsHeldForWaypoint =>
        Outcome == Fate.Dropped
        && Hops[^1].Entry is { Owner: Owner.Ours, Rule: { Treatment.Drops: true } rule }
        && rule.Purpose() == RulePurpose.Waypoint;

    /// <summary>The links crossed, by index.</summary>
    public int[] Links() => [.. Hops.Where(hop => hop.Link >= 0).Select(hop => hop.Link)];

    public bool Passes(int @switch) => Hops.Exists(hop => hop.Switch == @switch);
}

/// <summary>A visit to a switch: the entry that matched, if any, and the link that the packet left by, or -1.</summary>
public readonly record struct Hop(int Switch, uint InPort, FlowEntry? Entry, int Link);

public enum Fate
{
    /// <summary>Reached its host with the headers it was sent with.</summary>
    Delivered,

    /// <summary>Sent to the controller, headers intact, for want of a route.</summary>
    Reported,

    /// <summary>Met no rule, or only a table-miss drop, headers intact.</summary>
    Unrouted,

    /// <summary>Met only the controller's flooding.</summary>
    Flooded,

    /// <summary>Dropped by another app's rule.</summary>
    Filtered,

    /// <summary>Taken by another app's rule to where we cannot follow: a group, a further table, the controller.</summary>
    HandedOver,

    /// <summary>Sent out of a dead port or back the way it came, or left without a rule while tagged.</summary>
    Dropped,

    /// <summary>Reached another host, or its own or the controller with altered headers.</summary>
    Misdelivered,

    Loop,

    /// <summary>Met rules of equal priority that disagree.</summary>
    Ambiguous,
}
