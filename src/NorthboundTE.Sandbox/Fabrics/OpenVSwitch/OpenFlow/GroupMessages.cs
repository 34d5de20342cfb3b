using NorthboundTE.Sandbox.Groups;
using static NorthboundTE.Sandbox.Fabrics.OpenVSwitch.OpenFlow.Wire;

namespace NorthboundTE.Sandbox.Fabrics.OpenVSwitch.OpenFlow;

/// <summary>Group-mods, and the descriptions that a switch gives of its groups.</summary>
internal static class GroupMessages
{
    /// <summary>A message's length has 16 bits. This leaves room for the headers before the buckets.</summary>
    private const int MaxBucketBytes = 65_000;

    private enum Command
    {
        Add = 0,
        Modify = 1,
        Delete = 2,
    }

    public static bool CanEncode(SwitchGroup group) =>
        !group.Buckets.Any(bucket => bucket.Treatment.IsOpaque)
        && group.Buckets.Sum(bucket => Encode(bucket).Length) <= MaxBucketBytes;

    public static Message Add(SwitchGroup group) => GroupMod(Command.Add, group);

    public static Message Modify(SwitchGroup group) => GroupMod(Command.Modify, group);

    public static Message Delete(uint id) => GroupMod(Command.Delete, new SwitchGroup(id, GroupType.All, []));

    public static SwitchGroup DecodeDescription(byte[] description)
    {
        var id = description.Read<uint>(GroupLayout.Id);
        var type = (GroupType)description[GroupLayout.Type];
        var buckets = Records(description, GroupLayout.Buckets, lengthOffset: 0);
        return new SwitchGroup(id, type, [.. buckets.Select(DecodeBucket)]);
    }

    private static Message GroupMod(Command command, SwitchGroup group)
    {
        var buckets = group.Buckets.SelectMany(Encode);
        byte[] body = [.. U16((int)command), (byte)group.Type, .. Zeros(1), .. Bytes(group.Id), .. buckets];
        return new Message(MessageType.GroupMod, body);
    }

    private static byte[] Encode(GroupBucket bucket)
    {
        var actions = Actions.Encode(bucket.Treatment);
        byte[] watches = [.. Bytes(bucket.WatchPort), .. Bytes(bucket.WatchGroup)];
        var length = BucketLayout.Actions + actions.Length;
        return [.. U16(length), .. U16(bucket.Weight), .. watches, .. Zeros(4), .. actions];
    }

    private static GroupBucket DecodeBucket(byte[] bucket) =>
        new(Actions.Decode(bucket[BucketLayout.Actions..]))
        {
            Weight = bucket.Read<ushort>(BucketLayout.Weight),
            WatchPort = bucket.Read<uint>(BucketLayout.WatchPort),
            WatchGroup = bucket.Read<uint>(BucketLayout.WatchGroup),
        };

    /// <summary>Offsets in OpenFlow 1.3's <c>ofp_group_desc</c>.</summary>
    private static class GroupLayout
    {
        public const int Type = 2;
        public const int Id = 4;
        public const int Buckets = 8;
    }

    /// <summary>Offsets in OpenFlow 1.3's <c>ofp_bucket</c>.</summary>
    private static class BucketLayout
    {
        public const int Weight = 2;
        public const int WatchPort = 4;
        public const int WatchGroup = 8;
        public const int Actions = 16;
    }
}
