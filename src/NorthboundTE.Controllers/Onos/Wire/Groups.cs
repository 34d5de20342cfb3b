using System.Text.Json.Serialization;
using NorthboundTE.Controllers.Json;

namespace NorthboundTE.Controllers.Onos.Wire;

internal sealed record OnosGroupList([property: JsonRequired] IReadOnlyList<OnosGroup> Groups) : IListReply
{
    /// <summary>Ours, for saved snapshots: why the controller's groups could not be read.</summary>
    public string? WhyUnlisted { get; init; }
}

internal sealed record OnosGroup
{
    [JsonConverter(typeof(GroupIdConverter))]
    public required uint Id { get; init; }
    public required string DeviceId { get; init; }
    public string? State { get; init; }
    public string? Type { get; init; }
    public string? AppCookie { get; init; }
    public IReadOnlyList<OnosBucket>? Buckets { get; init; }
}

/// <param name="WatchGroup">Listed as text, such as <c>GroupId{id=0xffffffff}</c>.</param>
internal sealed record OnosBucket(string? Type, string? WatchPort, string? WatchGroup, OnosTreatment? Treatment);

internal sealed record OnosNewGroup(string Type, long GroupId, string AppCookie, IReadOnlyList<OnosNewBucket> Buckets);

internal sealed record OnosNewBucket(string WatchPort, int WatchGroup, OnosTreatment Treatment);
