using NorthboundTE.Core;
using NorthboundTE.Core.Groups;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Testing;

namespace NorthboundTE.Sandbox.Tests.Groups;

/// <summary>
/// Hosts on the first switch that reach one host on the last, by way of the middle one. Each has its own kind of
/// backup bucket for the cable from the middle to the last switch, and is delivered only with the tag that this bucket
/// should leave. Replies fail over at the cable's other end.
/// </summary>
internal static class ProtectedNetwork
{
    public const int Destination = 0;

    public const int First = 0;
    public const int Middle = 1;
    public const int Last = 2;
    public const int Spare = 3;

    private const ushort TunnelTag = 200;
    private const ushort BypassTag = 100;

    private static readonly Backup[] Backups =
    [
        new(TagBefore: null, [], TagAfter: null),
        new(TagBefore: null, [new PushVlan(), new SetVlan(BypassTag)], BypassTag),
        new(TunnelTag, [new SetVlan(BypassTag)], BypassTag),
        new(TunnelTag, [new PopVlan()], TagAfter: null),
    ];

    /// <summary>A host for each backup by another port, and then one for each by the port of arrival.</summary>
    public static int[] Sources { get; } = [.. Enumerable.Range(1, 2 * Backups.Length)];

    public static Network Topology { get; } =
        TestNetworks.Wired(
            [(First, Middle), (Middle, Last), (Middle, Spare), (First, Spare), (Spare, Last)],
            hostsOn: [Last, .. Sources.Select(_ => First)]
        );

    public static int ProtectedLink => Topology.LinkAt(new SwitchPort(Middle, Topology.PortTowards(Middle, Last)));

    public static Snapshot Start()
    {
        var rules = new RuleSet(Topology.Switches.Count);
        foreach (var source in Sources)
        {
            AddRequests(rules, source);
            rules.Add(First, new Rule(17, To(source), Treatment.Forward(Topology.Hosts[source].Location.Port)));
        }

        var bounced = To(Destination).WithInPort(Topology.PortTowards(First, Middle));
        rules.Add(First, new Rule(19, bounced, Towards(First, Spare)));
        rules.Add(Spare, new Rule(17, To(Destination), Towards(Spare, Last)));

        var replies = Match.Any.WithEthSrc(Topology.Hosts[Destination].Mac);
        var group = new FailoverGroup(FailoverGroup.FirstId, BucketTowards(Last, Middle), BucketTowards(Last, Spare));
        rules.Add(Last, new Rule(17, replies, Treatment.Through(group)));
        rules.Add(Middle, new Rule(17, replies, Towards(Middle, First)));
        rules.Add(Spare, new Rule(17, replies, Towards(Spare, First)));
        return Snapshot.Of(Topology).With(rules);
    }

    /// <summary>The packets that each of the middle switch's groups has sent by one of its buckets.</summary>
    public static async Task<long[]> PacketsByBucketAsync(Lab lab, int bucket)
    {
        lab.Polls(2);
        var groups = await lab.ListAsync($"groups/{Lab.Device(Middle + 1)}");
        return [.. groups.Select(group => (long)group["buckets"][bucket]["packets"])];
    }

    private static void AddRequests(RuleSet rules, int source)
    {
        var backup = Backups[(source - 1) % Backups.Length];
        var turnsBack = source > Backups.Length;
        var pair = To(Destination).WithEthSrc(Topology.Hosts[source].Mac);

        RuleAction[] push = backup.TagBefore is { } tag ? [new PushVlan(), new SetVlan(tag)] : [];
        rules.Add(First, new Rule(17, pair, new Treatment([.. push, .. Towards(First, Middle).Actions])));

        var watched = Topology.PortTowards(Middle, turnsBack ? First : Spare);
        var output = new Output(turnsBack ? ReservedPort.InPort : watched);
        var bucket = new Bucket(watched, new Treatment([.. backup.Actions, output]));
        var group = new FailoverGroup(FailoverGroup.FirstId + (uint)source, BucketTowards(Middle, Last), bucket);
        rules.Add(Middle, new Rule(17, pair.WithVlan(backup.TagBefore), Treatment.Through(group)));

        rules.Add(Last, Delivery(pair, Middle, backup.TagBefore));
        rules.Add(Last, Delivery(pair, Spare, backup.TagAfter));
    }

    private static Rule Delivery(Match pair, int from, ushort? tag)
    {
        var match = pair.WithInPort(Topology.PortTowards(Last, from)).WithVlan(tag);
        var output = new Output(Topology.Hosts[Destination].Location.Port);
        return new Rule(17, match, tag is null ? new Treatment(output) : new Treatment(new PopVlan(), output));
    }

    private static Match To(int host) => Match.Any.WithEthDst(Topology.Hosts[host].Mac);

    private static Treatment Towards(int from, int to) => Treatment.Forward(Topology.PortTowards(from, to));

    private static Bucket BucketTowards(int from, int to) => new(Topology.PortTowards(from, to), Towards(from, to));

    private sealed record Backup(ushort? TagBefore, RuleAction[] Actions, ushort? TagAfter);
}
