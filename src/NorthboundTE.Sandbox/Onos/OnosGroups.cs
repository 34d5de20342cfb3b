using System.Text.Json.Nodes;
using NorthboundTE.Sandbox.Control;
using NorthboundTE.Sandbox.Groups;
using NorthboundTE.Sandbox.Http;
using static Microsoft.AspNetCore.Http.StatusCodes;

namespace NorthboundTE.Sandbox.Onos;

/// <summary>The <c>groups</c> resource. A group is posted with an id, but known by its cookie afterwards.</summary>
internal sealed class OnosGroups(Controller controller)
{
    public Reply List()
    {
        var devices = controller.Switches.Select(controller.Names.OnosId);
        return ListOf(devices.SelectMany(EncodeAll));
    }

    public Reply ListOfDevice(string device) => ListOf(EncodeAll(device));

    public Reply Get(string device, string cookie) => ListOf([GroupCodec.Encode(device, Find(device, cookie))]);

    public Reply Add(string device, JsonObject body, string origin)
    {
        if (body["deviceId"] is { } named && named.ToString() != device)
        {
            throw OnosException.BadRequest("Invalid deviceId in group creation request");
        }

        var (group, cookie) = GroupCodec.Decode(body);
        Change(device, groups => groups.Post(group, cookie));

        var location = $"{origin}/onos/v1/groups/{OnosJson.PathSegment(device)}/{(int)group.Id}";
        return new Reply(Status201Created) { Location = location };
    }

    public Reply Remove(string device, string cookie)
    {
        var key = GroupCodec.ParseCookie(cookie);
        Change(device, groups => groups.Delete(key));
        return new Reply(Status204NoContent);
    }

    /// <summary>Buckets go at the end. Each replaces any with the same actions, whichever port that watched.</summary>
    public Reply AddBuckets(string device, string cookie, JsonObject body)
    {
        var key = GroupCodec.ParseCookie(cookie);
        var added = body.Items("buckets").Select(GroupCodec.DecodeBucket).ToArray();
        var addedIds = added.Select(GroupCodec.BucketId).ToHashSet();

        Change(device, groups => groups.ChangeBuckets(key, buckets => [.. Without(buckets, addedIds), .. added]));
        return new Reply(Status204NoContent);
    }

    /// <param name="bucketIds">Separated by commas.</param>
    public Reply RemoveBuckets(string device, string cookie, string bucketIds)
    {
        var listing = Find(device, cookie);
        var named = bucketIds.Split(',');
        var ids = listing.Group.Buckets.Select(GroupCodec.BucketId).Where(id => named.Contains($"{id}")).ToHashSet();

        Change(device, groups => groups.ChangeBuckets(listing.Cookie, buckets => Without(buckets, ids)));
        return new Reply(Status204NoContent);
    }

    private static IEnumerable<GroupBucket> Without(IEnumerable<GroupBucket> buckets, HashSet<int> ids) =>
        buckets.Where(bucket => !ids.Contains(GroupCodec.BucketId(bucket)));

    private static Reply ListOf(IEnumerable<JsonObject> groups) =>
        Reply.Json(new JsonObject { ["groups"] = new JsonArray([.. groups]) });

    private IEnumerable<JsonObject> EncodeAll(string device) =>
        ListingsOf(device).Select(listing => GroupCodec.Encode(device, listing));

    private GroupListing[] ListingsOf(string device) =>
        controller.Names.FindOnosId(device) is { } @switch ? controller.GroupsOf(@switch) : [];

    private GroupListing Find(string device, string cookie)
    {
        var key = GroupCodec.ParseCookie(cookie);
        var listing = Array.Find(ListingsOf(device), listing => listing.Cookie == key);
        return listing ?? throw OnosException.NotFound("Group was not found");
    }

    /// <summary>A change for an unknown switch is thrown away.</summary>
    private void Change(string device, Action<GroupStore> change)
    {
        if (controller.Names.FindOnosId(device) is { } @switch)
        {
            controller.ChangeGroups(@switch, change);
        }
    }
}
