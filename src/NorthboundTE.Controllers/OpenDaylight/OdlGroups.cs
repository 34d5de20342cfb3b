using System.Text.RegularExpressions;
using NorthboundTE.Controllers.Json;
using NorthboundTE.Controllers.OpenDaylight.Wire;
using NorthboundTE.Core.Groups;
using NorthboundTE.Core.Rules;

namespace NorthboundTE.Controllers.OpenDaylight;

/// <summary>Groups as OpenDaylight spells them. They have no cookie, so the id alone marks ours.</summary>
internal static partial class OdlGroups
{
    private const string Failover = "group-ff";

    /// <summary>What a switch reports for a port or a group that a bucket does not watch.</summary>
    private const uint Unwatched = uint.MaxValue;

    /// <summary>The group that an action points at, if any.</summary>
    public static uint? IdIn(OpaqueAction action)
    {
        var digits = GroupIdMember().Match(action.Text).Groups["id"].ValueSpan;
        return uint.TryParse(digits, out var id) ? id : null;
    }

    /// <summary>Null for a switch that takes fast-failover groups, and does not say how many.</summary>
    public static int? ToTableSize(this OdlGroupFeatures features)
    {
        if (!(features.GroupTypesSupported ?? []).Any(IsFailover))
        {
            return 0;
        }

        // There is a limit for each type of group, but the list keeps neither their order nor equal values.
        var limits = (features.MaxGroups ?? []).Where(limit => limit > 0).ToList();
        return limits.Count == 0 ? null : int.CreateSaturating(limits.Min());
    }

    /// <summary>
    /// Makes one table of what a switch reports and what clients asked for. A group that only the config store has is
    /// pending. So is one of ours that the store lacks, since OpenDaylight would send no rule that points at it.
    /// </summary>
    public static Dictionary<uint, ListedGroup> Merge(
        IEnumerable<OdlGroup> operational,
        IEnumerable<OdlGroup> config,
        bool configKnown
    )
    {
        var stored = config.Select(ToEntry).ToList();
        var groups = new Dictionary<uint, ListedGroup>();
        foreach (var reported in operational.Select(ToEntry))
        {
            var isUnstored = configKnown && reported.Owner == Owner.Ours && !stored.Contains(reported);
            groups.TryAdd(reported.Id, new ListedGroup(reported with { Pending = isUnstored }, IsOnSwitch: true));
        }

        foreach (var entry in stored)
        {
            groups.TryAdd(entry.Id, new ListedGroup(entry with { Pending = true }, IsOnSwitch: false));
        }

        return groups;
    }

    /// <param name="group">Null for a group without buckets.</param>
    public static OdlGroupList ToWire(uint id, FailoverGroup? group)
    {
        var buckets = group is null ? null : new OdlBucketList([ToWire(0, group.Primary), ToWire(1, group.Backup)]);
        return new OdlGroupList([new OdlGroup(id, Failover, buckets)]);
    }

    private static OdlBucket ToWire(uint position, Bucket bucket) =>
        new(position, bucket.WatchPort, WatchGroup: null, new OdlBucketActions(bucket.Treatment));

    private static bool IsFailover(string? type) => type is not null && ModulePrefixes.LocalName(type) == Failover;

    private static GroupEntry ToEntry(OdlGroup group)
    {
        var id = group.GroupId;
        if (!FailoverGroup.IsOurId(id))
        {
            return new GroupEntry(id, Owner.Foreign);
        }

        var buckets = (group.Buckets?.Bucket ?? []).OrderBy(bucket => bucket.BucketId).Select(ToBucket);
        var failover = IsFailover(group.GroupType) ? ListedGroup.FailoverOf(id, [.. buckets]) : null;
        return new GroupEntry(id, Owner.Ours, failover);
    }

    private static Bucket? ToBucket(OdlBucket bucket)
    {
        if (bucket is not { WatchPort: { } port and not Unwatched, WatchGroup: null or Unwatched })
        {
            return null;
        }

        return new Bucket(port, bucket.Action?.Treatment ?? Treatment.Drop);
    }

    [GeneratedRegex("[\":]group-id\":\"?(?<id>[0-9]+)")]
    private static partial Regex GroupIdMember();
}
