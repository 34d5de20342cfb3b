using NorthboundTE.Core.Rules;

namespace NorthboundTE.Core.Verification;

/// <summary>The path and fate of one packet. A walk overwrites it, so that a million walks can share one.</summary>
public sealed class Journey
{
    public List<Hop> Hops { get; } = [];

    /// <summary>The packet's fate under the rules alone.</summary>
    public Fate Fate { get; internal set; }

    /// <summary>
    /// Its fate in the end: flood rules are followed, and wherever else the rules leave off, a controller
    /// forwards it by the shortest path.
    /// </summary>
    public Fate Outcome { get; internal set; }

    /// <summary>Whether another app's rule decided any hop.</summary>
    public bool MetPolicy { get; internal set; }

    /// <summary>
    /// Whether it met flood rules that name their ports, so that <see cref="Hops"/> are those of one copy.
    /// </summary>
    public bool IsFloodFollowed { get; internal set; }

    /// <summary>How many copies of a flood that was followed reach the host.</summary>
    public int FloodCopies { get; internal set; }

    /// <summary>Whether it came to an end that nobody meant, and that the controller would not save it from.</summary>
    public bool IsBroken => Outcome is Fate.Dropped or Fate.Misdelivered or Fate.Loop or Fate.Ambiguous;

    /// <summary>
    /// Whether our own rule dropped it, to keep it from going round a waypoint that cannot be reached.
    /// </summary>
    public bool IsHeldForWaypoint =>
        Outcome == Fate.Dropped
        && Hops[^1].Entry is { Owner: Owner.Ours, Rule: { Treatment.Drops: true } rule }
        && rule.Purpose() == RulePurpose.Waypoint;

    /// <summary>The links crossed, by index.</summary>
    public int[] Links() => [.. Hops.Where(hop => hop.Link >= 0).Select(hop => hop.Link)];

    public bool Passes(int @switch) => Hops.Exists(hop => hop.Switch == @switch);

    internal void Reset()
    {
        Hops.Clear();
        MetPolicy = false;
        IsFloodFollowed = false;
        FloodCopies = 0;
    }
}

/// <summary>A visit to a switch: the entry that matched, if any, and the link that the packet left by, or -1.</summary>
public readonly record struct Hop(int Switch, uint InPort, FlowEntry? Entry, int Link)
{
    internal bool MetPolicy => Entry is { Owner: Owner.Foreign };
}
