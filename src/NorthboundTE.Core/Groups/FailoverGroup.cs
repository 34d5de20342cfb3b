using NorthboundTE.Core.Rules;

namespace NorthboundTE.Core.Groups;

/// <summary>
/// An OpenFlow fast-failover group of ours. A switch takes the first bucket whose watched port is up. A group never
/// changes: other buckets get another id.
/// </summary>
public sealed record FailoverGroup(uint Id, Bucket Primary, Bucket Backup)
{
    /// <summary>
    /// No controller records a group's owner, so this range of ids marks ours. It is a stored format.
    /// </summary>
    public const uint FirstId = 0x4E42_0000;

    /// <inheritdoc cref="FirstId"/>
    public const uint LastId = 0x4E42_FFFF;

    public static bool IsOurId(uint id) => id is >= FirstId and <= LastId;
}

/// <summary>What a group does while a port is up. The treatment ends in one output, and has no group itself.</summary>
public sealed record Bucket(uint WatchPort, Treatment Treatment);
