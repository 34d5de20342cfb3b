using System.Text.Json.Nodes;
using NorthboundTE.Sandbox.Groups;

namespace NorthboundTE.Sandbox.OpenDaylight;

/// <summary>
/// Reads a group as a client writes it. A group that breaks the schema is an error. One that only a switch would
/// object to is stored.
/// </summary>
internal static class GroupParser
{
    private static readonly string[] GroupMembers =
    [
        "group-id",
        "group-type",
        "group-name",
        "container-name",
        "barrier",
        "buckets",
    ];

    private static readonly string[] BucketMembers = ["bucket-id", "weight", "watch_port", "watch_group", "action"];

    public static ConfigGroup Parse(JsonNode json)
    {
        json.RequireOnly(GroupMembers);
        json.Child("buckets").RequireOnly(["bucket"]);

        var id = json.Required("group-id").As<uint>();
        var type = TypeOf(json);
        var written = json.Child("buckets").Child("bucket").Entries();
        var buckets = written.OrderBy(bucket => bucket.Required("bucket-id").As<uint>()).Select(ParseBucket).ToArray();

        if (type is null || buckets.Contains(null))
        {
            return new ConfigGroup(id, Group: null, json.ToJsonString());
        }

        var group = new SwitchGroup(id, type.Value, [.. buckets.OfType<GroupBucket>()]);
        return new ConfigGroup(id, group, json.ToJsonString());
    }

    private static GroupType? TypeOf(JsonNode group)
    {
        if (group.Child("group-type")?.ToString() is not { } name)
        {
            return null;
        }

        foreach (var type in Enum.GetValues<GroupType>())
        {
            if (GroupSpeller.NameOf(type) == name)
            {
                return type;
            }
        }

        throw RestconfException.Malformed($"{name} is not a group type");
    }

    /// <summary>Returns null for a bucket that cannot be sent to a switch.</summary>
    private static GroupBucket? ParseBucket(JsonNode json)
    {
        json.RequireOnly(BucketMembers);

        var (treatment, isSendable) = InstructionParser.ParseActions(json.Child("action"));
        var bucket = new GroupBucket(treatment)
        {
            Weight = json.Child("weight")?.As<ushort>() ?? 0,
            WatchPort = json.Child("watch_port")?.As<uint>() ?? GroupBucket.Unwatched,
            WatchGroup = json.Child("watch_group")?.As<uint>() ?? GroupBucket.Unwatched,
        };
        return isSendable ? bucket : null;
    }
}
