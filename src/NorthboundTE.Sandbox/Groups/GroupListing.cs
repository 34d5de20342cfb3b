using NorthboundTE.Sandbox.Fabrics;

namespace NorthboundTE.Sandbox.Groups;

/// <summary>A group as the controller lists it.</summary>
/// <param name="Cookie">The key by which ONOS's API knows the group: <c>0x</c> and upper-case hex.</param>
internal sealed record GroupListing(SwitchGroup Group, string Cookie, GroupState State = GroupState.PendingAdd)
{
    /// <summary>Whether it came from OpenDaylight's config store, which sends a group only once.</summary>
    public bool FromConfig { get; init; }

    /// <summary>Whether the switch has taken the buckets as they are listed.</summary>
    public bool Sent { get; init; }

    /// <summary>The counters of the last poll that found the group.</summary>
    public GroupReading? Reading { get; init; }
}

internal enum GroupState
{
    /// <summary>Posted for a switch that is away, and not listed until the switch is back.</summary>
    Queued,
    PendingAdd,
    Added,
    PendingUpdate,
    PendingDelete,
}
