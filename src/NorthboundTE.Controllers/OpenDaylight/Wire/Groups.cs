using System.Text.Json;
using System.Text.Json.Serialization;
using NorthboundTE.Controllers.Json;
using NorthboundTE.Core.Rules;

namespace NorthboundTE.Controllers.OpenDaylight.Wire;

internal sealed record OdlGroupList(
    [property: JsonPropertyName("flow-node-inventory:group")] IReadOnlyList<OdlGroup> Group
);

internal sealed record OdlGroup([property: JsonRequired] uint GroupId, string? GroupType, OdlBucketList? Buckets);

internal sealed record OdlBucketList(IReadOnlyList<OdlBucket>? Bucket);

/// <param name="BucketId">Buckets are listed in any order, and reach the switch in the order of their ids.</param>
internal sealed record OdlBucket(
    uint? BucketId,
    [property: JsonPropertyName("watch_port")] uint? WatchPort,
    [property: JsonPropertyName("watch_group")] uint? WatchGroup,
    OdlBucketActions? Action
);

[JsonConverter(typeof(BucketActionsConverter))]
internal readonly record struct OdlBucketActions(Treatment Treatment);

internal sealed record OdlGroupFeatures(IReadOnlyList<string>? GroupTypesSupported, IReadOnlyList<long>? MaxGroups);

/// <summary>Spells a bucket's actions just as a rule's are spelt.</summary>
internal sealed class BucketActionsConverter : ScalarConverter<OdlBucketActions>
{
    protected override OdlBucketActions Read(JsonElement value) => new(OdlActions.ReadList(value));

    protected override void Write(Utf8JsonWriter json, OdlBucketActions value)
    {
        json.WriteStartArray();
        foreach (var action in OdlActions.WriteList(value.Treatment))
        {
            json.WriteRawValue(OdlJson.Format.Write(action));
        }

        json.WriteEndArray();
    }
}
