using System.Buffers.Binary;
using System.Globalization;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json.Nodes;
using NorthboundTE.Sandbox.Control;
using NorthboundTE.Sandbox.Fabrics;
using NorthboundTE.Sandbox.Groups;

namespace NorthboundTE.Sandbox.Onos;

/// <summary>Reads a posted group, rejecting it where ONOS does, and writes one as ONOS lists it.</summary>
internal static class GroupCodec
{
    /// <summary>The weight that ONOS lists for a bucket of any type but select.</summary>
    private const int NoWeight = -1;

    private static readonly Dictionary<string, GroupType> Types = new()
    {
        ["ALL"] = GroupType.All,
        ["SELECT"] = GroupType.Select,
        ["INDIRECT"] = GroupType.Indirect,
        ["FAILOVER"] = GroupType.Failover,
    };

    public static (SwitchGroup Group, string Cookie) Decode(JsonObject group)
    {
        var id = (uint)RequiredNumber(group, group["groupId"] is null ? "id" : "groupId");
        var cookie = ParseCookie(Required(group, "appCookie").ToString());
        var type = TypeOf(group);
        var buckets = group.Items("buckets").Select(bucket => DecodeBucket(bucket, type));
        return (new SwitchGroup(id, type, [.. buckets]), cookie);
    }

    /// <summary>A bucket that is posted without its group must name its type.</summary>
    public static GroupBucket DecodeBucket(JsonObject bucket) => DecodeBucket(bucket, TypeOf(bucket));

    /// <summary>A cookie is bytes, so the case of its digits is lost, and an odd last digit is a whole byte.</summary>
    public static string ParseCookie(string text)
    {
        if (text is not ['0', 'x', .. var digits] || digits.Length == 0 || !digits.All(char.IsAsciiHexDigit))
        {
            throw OnosException.BadRequest("APP_COOKIE must be a hex string starts with 0x");
        }

        var wholeBytes = digits.Length % 2 == 0 ? digits : digits.Insert(digits.Length - 1, "0");
        return $"0x{wholeBytes.ToUpperInvariant()}";
    }

    /// <summary>As in ONOS, a hash of the actions in which the watched port has no part.</summary>
    public static int BucketId(GroupBucket bucket)
    {
        var digest = SHA256.HashData(Encoding.UTF8.GetBytes(TreatmentOf(bucket).ToJsonString()));
        return BinaryPrimitives.ReadInt32LittleEndian(digest);
    }

    public static JsonObject Encode(string device, GroupListing listing)
    {
        var counters = listing.Reading?.Counters ?? default;
        var references = listing.State == GroupState.PendingUpdate ? 0 : listing.Reading?.References ?? 0;
        var buckets = listing.Group.Buckets.Select(bucket => EncodeBucket(bucket, listing));
        return new JsonObject
        {
            ["id"] = (int)listing.Group.Id,
            ["state"] = NameOf(listing.State),
            ["life"] = (long)counters.Age,
            ["packets"] = counters.Packets,
            ["bytes"] = counters.Bytes,
            ["referenceCount"] = references,
            ["type"] = NameOf(listing.Group.Type),
            ["deviceId"] = device,
            ["appId"] = AppNames.OnosRest,
            ["appCookie"] = listing.Cookie,
            ["givenGroupId"] = (int)listing.Group.Id,
            ["buckets"] = new JsonArray([.. buckets]),
        };
    }

    private static JsonNode Required(JsonObject item, string member) =>
        item[member] ?? throw OnosException.BadRequest($"{member} member is required in Group");

    private static long RequiredNumber(JsonObject item, string member)
    {
        Required(item, member);
        return item.Number(member);
    }

    private static GroupType TypeOf(JsonObject item)
    {
        var name = Required(item, "type").ToString();
        return Types.TryGetValue(name, out var type)
            ? type
            : throw OnosException.BadRequest($"The requested group type {name} is not valid");
    }

    private static GroupBucket DecodeBucket(JsonObject posted, GroupType type)
    {
        var instructions = Instructions.Normalize(Required(posted, "treatment").Items("instructions"));
        var bucket = new GroupBucket(Instructions.Read(instructions));
        if (type == GroupType.Select)
        {
            return bucket with { Weight = posted["weight"] is null ? (ushort)1 : (ushort)posted.Number("weight") };
        }

        if (type != GroupType.Failover)
        {
            return bucket;
        }

        var watchPort = Required(posted, "watchPort").ToString();
        if (!uint.TryParse(watchPort, NumberStyles.None, null, out var port))
        {
            throw OnosException.BadRequest($"Error parsing value: {watchPort}");
        }

        return bucket with
        {
            WatchPort = port,
            WatchGroup = (uint)RequiredNumber(posted, "watchGroup"),
        };
    }

    private static JsonObject EncodeBucket(GroupBucket bucket, GroupListing listing)
    {
        var type = listing.Group.Type;
        var counters = CountersOf(bucket, listing.Reading);
        var json = new JsonObject
        {
            ["type"] = NameOf(type),
            ["weight"] = type == GroupType.Select ? bucket.Weight : NoWeight,
            ["packets"] = counters.Packets,
            ["bytes"] = counters.Bytes,
            ["bucketId"] = BucketId(bucket),
        };
        if (type == GroupType.Failover)
        {
            json["watchPort"] = $"{bucket.WatchPort}";
            json["watchGroup"] = $"GroupId{{id=0x{bucket.WatchGroup:x}}}";
        }

        json["treatment"] = TreatmentOf(bucket);
        return json;
    }

    /// <summary>The buckets may have changed since the poll, so they are not found by position.</summary>
    private static CounterReading CountersOf(GroupBucket bucket, GroupReading? reading)
    {
        var position = reading?.Group.Buckets.IndexOf(bucket) ?? -1;
        return reading?.Buckets.ElementAtOrDefault(position) ?? default;
    }

    private static JsonObject TreatmentOf(GroupBucket bucket) =>
        new() { ["instructions"] = new JsonArray(Instructions.Of(bucket.Treatment)), ["deferred"] = new JsonArray() };

    private static string NameOf(GroupType type) => Types.First(pair => pair.Value == type).Key;

    private static string NameOf(GroupState state) =>
        state switch
        {
            GroupState.Added => "ADDED",
            GroupState.PendingUpdate => "PENDING_UPDATE",
            GroupState.PendingDelete => "PENDING_DELETE",
            _ => "PENDING_ADD",
        };
}
