using System.Collections.Immutable;
using NorthboundTE.Core.Rules;

namespace NorthboundTE.Sandbox.Groups;

/// <summary>An OpenFlow group as a switch holds it, whoever wrote it.</summary>
internal sealed record SwitchGroup(uint Id, GroupType Type, ImmutableArray<GroupBucket> Buckets)
{
    /// <summary>Higher ids are reserved. One of them stands for all groups in a delete.</summary>
    public const uint MaxId = 0xFFFF_FF00;

    /// <summary>Whether a bucket points at another group, which the sandbox's switches do not take.</summary>
    public bool Chains => Buckets.Any(bucket => GroupAction.IdIn(bucket.Treatment) is not null);
}

/// <summary>Numbered as in OpenFlow.</summary>
internal enum GroupType : byte
{
    All = 0,
    Select = 1,
    Indirect = 2,
    Failover = 3,
}

internal sealed record GroupBucket(Treatment Treatment)
{
    /// <summary>OpenFlow's "any" port and "any" group, which a bucket watches when it watches none.</summary>
    public const uint Unwatched = uint.MaxValue;

    public uint WatchPort { get; init; } = Unwatched;

    public uint WatchGroup { get; init; } = Unwatched;

    public ushort Weight { get; init; }

    public bool Watches => WatchPort != Unwatched || WatchGroup != Unwatched;
}
