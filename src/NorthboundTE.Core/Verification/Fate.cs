namespace NorthboundTE.Core.Verification;

/// <summary>How the walk of a packet ends.</summary>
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

    /// <summary>
    /// Taken by another app's rule to where we cannot follow: a group, a further table, the controller.
    /// </summary>
    HandedOver,

    /// <summary>Sent out of a dead port or back the way it came, or left without a rule while tagged.</summary>
    Dropped,

    /// <summary>Reached another host, or its own or the controller with altered headers.</summary>
    Misdelivered,

    Loop,

    /// <summary>Met rules of equal priority that disagree.</summary>
    Ambiguous,
}

internal static class FateExtensions
{
    /// <summary>
    /// Whether the rules left off with the packet intact, so that a controller or a flood may carry it on.
    /// </summary>
    public static bool LacksRoute(this Fate fate) => fate is Fate.Reported or Fate.Unrouted or Fate.Flooded;
}
