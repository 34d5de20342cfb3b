using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Settings;
using NorthboundTE.Formats.Topologies;
using NorthboundTE.Testing;

namespace NorthboundTE.Formats.Tests.Settings;

public sealed class ProtectionSettingsTests
{
    [Test]
    public void The_mode_and_the_range_of_labels_are_read()
    {
        var plan = SettingsFileTests.Read("protect: links\nprotection: { first-vlan: 100, last-vlan: 199 }").Plan;

        Assert.That(plan.Protect, Is.EqualTo(Protection.Links));
        Assert.That(plan.Protection, Is.EqualTo(new ProtectionSettings { FirstVlan = 100, LastVlan = 199 }));
    }

    [Test]
    public void A_file_that_gives_delegation_some_of_the_default_labels_still_opens()
    {
        var plan = SettingsFileTests.Read("delegation: { first-vlan: 3200 }").Plan;

        Assert.That(plan.Delegation.FirstVlan, Is.EqualTo(3200));
        Assert.That(plan.Protection, Is.EqualTo(new ProtectionSettings()));
    }

    [Test]
    public void A_group_table_size_for_one_switch_beats_that_for_all()
    {
        var settings = SettingsFileTests.Read("group-table-size: 16\nswitches:\n  s2: { group-table-size: 0 }");

        var network = settings.Network.ApplyTo(Snapshot.Of(TestNetworks.Ring(3))).Network;

        Assert.That(GroupTableSizes(network), Is.EqualTo([16, 0, 16]));
    }

    [Test]
    public void A_group_table_size_for_all_does_not_raise_what_a_running_switch_reports()
    {
        var network = ReadTopology("switches: [{ name: a, group-table-size: 4 }, { name: b, group-table-size: 99 }]");
        var live = Snapshot.Of(network) with { Live = true };

        var overridden = SettingsFileTests.Read("group-table-size: 16").Network.ApplyTo(live);

        Assert.That(GroupTableSizes(overridden.Network), Is.EqualTo([4, 16]));
    }

    [Test]
    public void A_topology_file_states_group_table_sizes_and_keeps_them_when_written()
    {
        var read = ReadTopology("defaults: { group-table-size: 8 }\nswitches: [a, { name: b, group-table-size: 0 }]");
        using var folder = new TemporaryFolder();

        TopologyFile.Write(folder.PathOf("copy.yaml"), read);

        Assert.That(GroupTableSizes(TopologyFile.Read(folder.PathOf("copy.yaml")).Network), Is.EqualTo([8, 0]));
    }

    private static IEnumerable<int> GroupTableSizes(Network network) =>
        network.Switches.Select(@switch => @switch.GroupTableSize);

    private static Network ReadTopology(string text) => Samples.Topology(text).Network;
}
