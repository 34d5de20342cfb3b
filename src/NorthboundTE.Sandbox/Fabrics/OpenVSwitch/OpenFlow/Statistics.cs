using NorthboundTE.Core.Networks;
using NorthboundTE.Sandbox.Groups;
using static NorthboundTE.Sandbox.Fabrics.OpenVSwitch.OpenFlow.Wire;

namespace NorthboundTE.Sandbox.Fabrics.OpenVSwitch.OpenFlow;

/// <summary>The multipart messages that read the counters of flows, ports and groups.</summary>
internal static class Statistics
{
    private const int MultipartHeaderSize = 8;
    private const uint AllGroups = 0xFFFF_FFFC;
    private const double NanosecondsPerSecond = 1e9;

    private enum MultipartType
    {
        Flow = 1,
        PortStatistics = 4,
        GroupStatistics = 6,
        GroupDescription = 7,
    }

    /// <summary>Asks for every entry of every table.</summary>
    public static Message FlowRequest { get; } = CreateFlowRequest();

    /// <summary>Asks for every port.</summary>
    public static Message PortRequest { get; } =
        Multipart(MultipartType.PortStatistics, [.. Bytes(AnyPort), .. Zeros(4)]);

    public static Message GroupDescriptionRequest { get; } = Multipart(MultipartType.GroupDescription, []);

    public static Message GroupRequest { get; } =
        Multipart(MultipartType.GroupStatistics, [.. Bytes(AllGroups), .. Zeros(4)]);

    public static IEnumerable<SwitchGroup> DecodeGroupDescriptions(byte[] body) =>
        Records(body, MultipartHeaderSize, lengthOffset: 0).Select(GroupMessages.DecodeDescription);

    /// <summary>A group that has come since the descriptions were read is left for the next poll.</summary>
    public static IEnumerable<GroupReading> DecodeGroups(byte[] body, Dictionary<uint, SwitchGroup> described)
    {
        foreach (var statistics in Records(body, MultipartHeaderSize, lengthOffset: 0))
        {
            if (described.TryGetValue(statistics.Read<uint>(GroupLayout.Id), out var group))
            {
                yield return DecodeGroup(statistics, group);
            }
        }
    }

    public static IEnumerable<(ulong Cookie, CounterReading Counters)> DecodeFlows(byte[] body)
    {
        var offset = MultipartHeaderSize;
        while (offset < body.Length)
        {
            var cookie = body.Read<ulong>(offset + FlowLayout.Cookie);
            var bytes = body.Read<ulong>(offset + FlowLayout.Bytes);
            var packets = body.Read<ulong>(offset + FlowLayout.Packets);
            var age = ReadDuration(body, offset + FlowLayout.Duration);
            yield return (cookie, new CounterReading(bytes, packets, age));

            offset += body.Read<ushort>(offset + FlowLayout.Length);
        }
    }

    public static IEnumerable<PortReading> DecodePorts(byte[] body)
    {
        for (var offset = MultipartHeaderSize; offset < body.Length; offset += PortLayout.Size)
        {
            var port = DecodePort(body, offset);
            if (port.Port != ReservedPort.Local)
            {
                yield return port;
            }
        }
    }

    private static PortReading DecodePort(byte[] body, int offset)
    {
        var number = body.Read<uint>(offset + PortLayout.Number);
        var age = ReadDuration(body, offset + PortLayout.Duration);
        var received = new CounterReading(Count(PortLayout.BytesReceived), Count(PortLayout.PacketsReceived), age);
        var sent = new CounterReading(Count(PortLayout.BytesSent), Count(PortLayout.PacketsSent), age);
        return new PortReading(number, received, sent);

        ulong Count(int field) => body.Read<ulong>(offset + field);
    }

    private static GroupReading DecodeGroup(byte[] statistics, SwitchGroup group)
    {
        var age = ReadDuration(statistics, GroupLayout.Duration);
        var buckets = new List<CounterReading>();
        for (var offset = GroupLayout.Buckets; offset < statistics.Length; offset += GroupLayout.CountersSize)
        {
            buckets.Add(CountersAt(offset));
        }

        var references = (int)statistics.Read<uint>(GroupLayout.References);
        return new GroupReading(group, references, CountersAt(GroupLayout.Counters), buckets);

        CounterReading CountersAt(int offset)
        {
            var packets = statistics.Read<ulong>(offset);
            var bytes = statistics.Read<ulong>(offset + sizeof(ulong));
            return new CounterReading(bytes, packets, age);
        }
    }

    private static double ReadDuration(byte[] body, int offset)
    {
        var seconds = body.Read<uint>(offset);
        var nanoseconds = body.Read<uint>(offset + sizeof(uint));
        return seconds + (nanoseconds / NanosecondsPerSecond);
    }

    private static Message CreateFlowRequest()
    {
        byte[] allTables = [byte.MaxValue, .. Zeros(3)];
        byte[] anyOutput = [.. Bytes(AnyPort), .. Bytes(AnyGroup), .. Zeros(4)];
        var anyCookie = Zeros(16);
        return Multipart(MultipartType.Flow, [.. allTables, .. anyOutput, .. anyCookie, .. FlowMods.MatchAll]);
    }

    private static Message Multipart(MultipartType type, byte[] request) =>
        new(MessageType.MultipartRequest, [.. U16((int)type), .. Zeros(6), .. request]);

    /// <summary>Offsets in OpenFlow 1.3's <c>ofp_flow_stats</c>.</summary>
    private static class FlowLayout
    {
        public const int Length = 0;
        public const int Duration = 4;
        public const int Cookie = 24;
        public const int Packets = 32;
        public const int Bytes = 40;
    }

    /// <summary>Offsets in OpenFlow 1.3's <c>ofp_group_stats</c>. Counters are packets, then bytes.</summary>
    private static class GroupLayout
    {
        public const int Id = 4;
        public const int References = 8;
        public const int Counters = 16;
        public const int Duration = 32;
        public const int Buckets = 40;
        public const int CountersSize = 16;
    }

    /// <summary>Offsets in OpenFlow 1.3's <c>ofp_port_stats</c>, and its size.</summary>
    private static class PortLayout
    {
        public const int Number = 0;
        public const int PacketsReceived = 8;
        public const int PacketsSent = 16;
        public const int BytesReceived = 24;
        public const int BytesSent = 32;
        public const int Duration = 104;
        public const int Size = 112;
    }
}
