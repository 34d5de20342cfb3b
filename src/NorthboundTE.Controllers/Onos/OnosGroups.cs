using System.Globalization;
using System.Text.RegularExpressions;
using NorthboundTE.Controllers.Onos.Wire;
using NorthboundTE.Controllers.Snapshots;
using NorthboundTE.Core;
using NorthboundTE.Core.Groups;
using NorthboundTE.Core.Rules;

namespace NorthboundTE.Controllers.Onos;

/// <summary>Groups as ONOS spells them.</summary>
internal static partial class OnosGroups
{
    private const string Failover = "FAILOVER";

    /// <summary>A bucket must name a group to watch, and this stands for none. Zero would watch group 0.</summary>
    private const int NoGroup = -1;

    /// <summary>
    /// ONOS gives every group that comes by REST the same owner, and deletes by cookie. Ours is "NBTE" and then the id,
    /// which is a stored format.
    /// </summary>
    public static string CookieOf(uint id) => $"0x4E425445{id:X8}";

    /// <summary>Reads <c>7</c>, <c>-1</c>, <c>0x7</c> or <c>GroupId{id=0x7}</c>; null for anything else.</summary>
    public static uint? ParseId(string text)
    {
        var number = text[(text.LastIndexOf('=') + 1)..].TrimEnd('}');
        var isHex = number.StartsWith("0x", StringComparison.OrdinalIgnoreCase);
        var digits = number.AsSpan(isHex ? "0x".Length : 0);
        var style = isHex ? NumberStyles.AllowHexSpecifier : NumberStyles.Integer;
        var isNumber = long.TryParse(digits, style, null, out var id);
        return isNumber && id is >= int.MinValue and <= uint.MaxValue ? unchecked((uint)id) : null;
    }

    /// <summary>The group that an instruction points at, if any.</summary>
    public static uint? IdIn(OpaqueAction instruction)
    {
        var member = GroupIdMember().Match(instruction.Text);
        return member.Success ? ParseId(member.Groups["id"].Value) : null;
    }

    /// <summary>What stands in for the list when ONOS does not give it.</summary>
    public static OnosGroupList Unlisted(InputException failure) =>
        new([]) { WhyUnlisted = $"ONOS fails to list its groups ({failure.Message.TrimEnd('.')})" };

    /// <summary>The listings with these groups, and with our rules joined to them.</summary>
    public static Listings WithGroups(this Listings listings, OnosGroupList reply)
    {
        if (reply.WhyUnlisted is { } reason)
        {
            return listings.WithUnknownGroups(reason) with { WhyNoGroups = reason };
        }

        var groups = new Dictionary<string, Dictionary<uint, ListedGroup>>();
        foreach (var group in reply.Groups)
        {
            groups.TryAdd(group.DeviceId, []);
            groups[group.DeviceId].TryAdd(group.Id, ToListed(group));
        }

        var tables = new Dictionary<string, List<FlowEntry>>();
        foreach (var (id, table) in listings.Tables)
        {
            tables[id] = GroupReferences.Resolve(table, groups.GetValueOrDefault(id) ?? []);
        }

        return listings with
        {
            Groups = groups,
            Tables = tables,
        };
    }

    public static OnosNewGroup ToRequest(FailoverGroup group)
    {
        return new OnosNewGroup(Failover, group.Id, CookieOf(group.Id), [ToWire(group.Primary), ToWire(group.Backup)]);

        static OnosNewBucket ToWire(Bucket bucket) =>
            new(PortNames.Format(bucket.WatchPort), NoGroup, new OnosTreatment(bucket.Treatment));
    }

    /// <summary>Of a group that is not as we write them, only the id, the state and the owner are known.</summary>
    public static OnosGroup ToReply(string deviceId, GroupEntry entry)
    {
        return new OnosGroup
        {
            Id = entry.Id,
            DeviceId = deviceId,
            State = StateOf(entry),
            Type = entry.Group is null ? "UNKNOWN" : Failover,
            AppCookie = entry.Owner == Owner.Ours ? CookieOf(entry.Id) : null,
            Buckets = entry.Group is { } group ? [ToWire(group.Primary), ToWire(group.Backup)] : [],
        };

        static OnosBucket ToWire(Bucket bucket) =>
            new(Failover, PortNames.Format(bucket.WatchPort), WatchGroup: null, new OnosTreatment(bucket.Treatment));
    }

    private static string StateOf(GroupEntry entry) =>
        entry switch
        {
            { Deleting: true } => "PENDING_DELETE",
            { Pending: true } => "PENDING_ADD",
            _ => "ADDED",
        };

    private static ListedGroup ToListed(OnosGroup group)
    {
        var hasOurCookie = CookieOf(group.Id).Equals(group.AppCookie, StringComparison.OrdinalIgnoreCase);
        var isOurs = FailoverGroup.IsOurId(group.Id) && hasOurCookie;
        FailoverGroup? failover = null;
        if (isOurs && group is { Type: Failover, Buckets: { } buckets })
        {
            failover = ListedGroup.FailoverOf(group.Id, [.. buckets.Select(ToBucket)]);
        }

        var isAdded = group.State is null or "ADDED";
        var isDeleting = group.State == "PENDING_DELETE";
        var entry = new GroupEntry(group.Id, isOurs ? Owner.Ours : Owner.Foreign, failover)
        {
            Pending = !isAdded && !isDeleting,
            Deleting = isDeleting,
        };
        return new ListedGroup(entry, IsOnSwitch: isAdded || group.State == "PENDING_UPDATE");
    }

    private static Bucket? ToBucket(OnosBucket bucket)
    {
        var watchesGroup = bucket.WatchGroup is { } watched && ParseId(watched) != unchecked((uint)NoGroup);
        if (watchesGroup || PortNames.Parse(bucket.WatchPort ?? "") is not { } port)
        {
            return null;
        }

        return new Bucket(port, bucket.Treatment?.Treatment ?? Treatment.Drop);
    }

    [GeneratedRegex("\"groupId\":(?:\"(?<id>[^\"]*)\"|(?<id>-?[0-9]+))")]
    private static partial Regex GroupIdMember();
}
