using NorthboundTE.Core;
using NorthboundTE.Core.Groups;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Core.Verification;
using NorthboundTE.Testing;
using static NorthboundTE.Sandbox.Tests.Groups.ProtectedNetwork;

namespace NorthboundTE.Sandbox.Tests.Groups;

/// <summary>Groups that come from a snapshot, and the model's traffic through them.</summary>
public class ModelFailoverTests
{
    private static readonly SandboxOptions Quiet = new() { Reactive = false };
    private static readonly Flow[] Flows = [.. Sources.Select(host => Topology.Flow(host, Destination, 8e6))];

    [Test]
    public async Task The_state_has_the_groups_and_rules_of_the_snapshot(
        [Values(SandboxApis.Onos, SandboxApis.OpenDaylight)] SandboxApis api
    )
    {
        var snapshot = Start();
        var groups = snapshot.Groups.ToDictionary();
        groups[Lab.Device(1)] = [new GroupEntry(7, Owner.Foreign), new GroupEntry(FailoverGroup.LastId, Owner.Foreign)];
        await using var lab = await Lab.StartAsync(
            snapshot with
            {
                Groups = groups,
            },
            Demands.None,
            new() { Apis = api }
        );

        var state = lab.Server.State();

        Assert.That(state.OurRules().All, Is.EquivalentTo(snapshot.OurRules().All));
        Assert.That(state.Groups, Is.EqualTo(groups));
    }

    [Test]
    public async Task Traffic_takes_each_kind_of_backup_while_the_cable_is_cut()
    {
        await using var lab = await Lab.StartAsync(Start(), new Demands(Flows), Quiet);
        Assert.That(await PacketsByBucketAsync(lab, bucket: 1), Has.Length.EqualTo(8).And.All.Zero);

        lab.Server.CutLink(ProtectedLink);
        var deliveredAtCut = Delivered(lab);
        var primaryAtCut = await PacketsByBucketAsync(lab, bucket: 0);

        // Ten seconds have passed, at a megabyte a second for each flow.
        Assert.That(Delivered(lab) - deliveredAtCut, Is.EqualTo(Flows.Length * 10e6));
        lab.Server.RestoreLink(ProtectedLink);
        Assert.That(await PacketsByBucketAsync(lab, bucket: 1), Has.All.EqualTo(10_000));
        Assert.That(await PacketsByBucketAsync(lab, bucket: 0), Has.All.EqualTo(primaryAtCut[0] + 20_000));
    }

    [Test]
    public async Task The_state_after_a_cut_can_be_walked_though_the_switch_is_away()
    {
        await using var lab = await Lab.StartAsync(Start(), Demands.None, Quiet);

        lab.Server.DisconnectSwitch(Middle);
        lab.Server.CutLink(ProtectedLink);

        var dataplane = new Dataplane(lab.Server.State());
        var journeys = Flows.Select(flow => dataplane.Walk(flow)).ToArray();
        Assert.That(journeys.Select(journey => journey.Fate), Has.All.EqualTo(Fate.Delivered));
        Assert.That(journeys.Select(journey => journey.Passes(Spare)), Has.All.True);
    }

    [Test]
    public async Task A_switch_takes_as_many_groups_as_it_is_known_to()
    {
        var switches = Topology.Switches.ToArray();
        switches[Middle] = switches[Middle] with { KnownGroupTableSize = 3 };
        switches[Last] = switches[Last] with { IsOpenFlow10 = true };
        var snapshot = Start() with { Network = new Network(switches, Topology.Links, Topology.Hosts) };
        await using var lab = await Lab.StartAsync(snapshot, Demands.None, Quiet);

        var state = lab.Server.State();

        Assert.That(state.GroupsOn(Middle), Has.Count.EqualTo(3));
        Assert.That(state.GroupsOn(Last), Is.Empty);
        Assert.That(state.OurRules().All.Count(item => item.Rule.Treatment.Group is not null), Is.EqualTo(3));
    }

    [Test]
    public void A_negative_group_table_size_is_refused() =>
        Assert.That(
            () => Lab.StartAsync(new SandboxOptions { GroupTableSize = -1 }),
            Throws.TypeOf<InputException>().With.Message.Contains("group table size")
        );

    private static ulong Delivered(Lab lab) =>
        lab.Server.State().PortCounters[Topology.Hosts[Destination].Location].Bytes;
}
