using System.Text.Json.Nodes;
using NorthboundTE.Sandbox.Groups;
using static NorthboundTE.Sandbox.OpenDaylight.Yang;

namespace NorthboundTE.Sandbox.OpenDaylight;

/// <summary>Spells a group as it reads back from a switch, and what the switch says of its group table.</summary>
internal static class GroupSpeller
{
    private const string TypesModule = "opendaylight-group-types:";

    /// <summary>The bitmap of the actions that Open vSwitch takes in a bucket.</summary>
    private const int SupportedActions = 67_076_097;

    /// <summary>
    /// Buckets are numbered afresh in the switch's order, and listed backwards: only <c>bucket-id</c> says which is
    /// tried first.
    /// </summary>
    public static JsonObject Spell(SwitchGroup group)
    {
        var buckets = List(group.Buckets.Select(SpellBucket).Reverse());
        return Container(
            ("group-id", group.Id),
            ("group-type", NameOf(group.Type)),
            ("buckets", buckets is null ? null : Container(("bucket", buckets)))
        );
    }

    /// <param name="capacity">Null for no limit.</param>
    public static JsonObject Features(int? capacity)
    {
        var types = capacity == 0 ? [] : Enum.GetValues<GroupType>();
        var typeNames = types.Select(type => JsonValue.Create($"{TypesModule}{NameOf(type)}"));
        var maxGroups = (uint?)capacity ?? SwitchGroup.MaxId;
        return Container(
            ("max-groups", new JsonArray(maxGroups)),
            ("group-capabilities-supported", new JsonArray($"{TypesModule}select-liveness")),
            ("group-types-supported", List(typeNames)),
            ("actions", new JsonArray(SupportedActions))
        );
    }

    public static string NameOf(GroupType type) =>
        type switch
        {
            GroupType.All => "group-all",
            GroupType.Select => "group-select",
            GroupType.Indirect => "group-indirect",
            _ => "group-ff",
        };

    private static JsonObject SpellBucket(GroupBucket bucket, int position) =>
        Container(
            ("bucket-id", position),
            ("weight", bucket.Weight),
            ("watch_port", bucket.WatchPort),
            ("watch_group", bucket.WatchGroup),
            ("action", FlowSpeller.SpellActions(bucket.Treatment.Actions))
        );
}
