using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Testing;

namespace NorthboundTE.Formats.Tests.Settings;

public sealed class NetworkOverridesTests
{
    private static readonly Snapshot Ring = Snapshot.Of(TestNetworks.Ring(3, tableSize: 100));

    [Test]
    public void An_entry_for_one_switch_beats_the_size_for_all()
    {
        const string Settings = """
            table-size: 200
            switches:
              'openflow:2': { name: core, table-size: 9, read-only: yes }
            """;

        var switches = Overridden(Settings).Network.Switches;

        Assert.That(
            switches.Select(@switch => (@switch.Name, @switch.TableSize, @switch.Writable)),
            Is.EqualTo([("s1", 200, true), ("core", 9, false), ("s3", 200, true)])
        );
    }

    [TestCase(200, 100)]
    [TestCase(50, 50)]
    public void A_running_switch_is_never_taken_to_hold_more_than_it_reports(int setting, int size)
    {
        var switches = Overridden($"table-size: {setting}", Ring with { Live = true }).Network.Switches;

        Assert.That(switches.Select(@switch => @switch.TableSize), Is.All.EqualTo(size));
    }

    [Test]
    public void Links_are_set_by_cable_or_by_direction_and_under_new_names()
    {
        const string Settings = """
            capacity: 5M
            switches: { s1: { name: a } }
            links:
              - { between: [a, s2], capacity: 7M }
              - { from: s2/2, to: s3, delay: 3ms }
            """;

        var links = Overridden(Settings).Network.Links;

        Assert.That(links.Select(link => link.Capacity), Is.EqualTo(new[] { 7e6, 7e6, 5e6, 5e6, 5e6, 5e6 }));
        Assert.That(links.Select(link => link.Delay), Is.EqualTo(new[] { 0, 0, 0.003, 0, 0, 0 }));
    }

    [Test]
    public void A_declared_host_is_added_where_the_controller_has_none()
    {
        var hostless = Snapshot.Of(new Network(Ring.Network.Switches, Ring.Network.Links, []));

        var snapshot = Overridden("hosts: [{ mac: '00:00:00:00:00:09', at: s2/3, ip: 10.0.0.9 }]", hostless);

        var host = snapshot.Network.Hosts.Single();
        Assert.That((host.Name, host.Location), Is.EqualTo(("10.0.0.9", new SwitchPort(1, 3))));
    }

    [Test]
    public void A_declared_host_that_the_controller_sees_elsewhere_is_named_but_not_moved()
    {
        var snapshot = Overridden("hosts: [{ name: web, mac: '00:00:00:00:00:01', at: s2/3 }]");

        var host = snapshot.Network.Hosts[0];
        Assert.That((host.Name, host.Location), Is.EqualTo(("web", Ring.Network.Hosts[0].Location)));
        Assert.That(snapshot.Warnings, Has.One.Contains("where the controller sees it"));
    }

    [TestCase("switches: { s4: { table-size: 5 } }", "no switch 's4' is online")]
    [TestCase("switches: { 'of:0000000000000009': { read-only: true } }", "is online")]
    [TestCase("links: [{ between: [s1, s9], loss: 1% }]", "no link from 's1' to 's9'")]
    [TestCase("hosts: [{ mac: '00:00:00:00:00:09', at: s1/1 }]", "not an edge port")]
    [TestCase("hosts: [{ mac: '00:00:00:00:00:09', at: s1/77 }]", "not an edge port")]
    [TestCase("hosts: [{ mac: '00:00:00:00:00:09' }]", "has no 'at'")]
    public void What_may_only_be_down_is_a_warning(string settings, string warning)
    {
        var snapshot = Overridden(settings);

        Assert.That(snapshot.Warnings, Has.One.Contains(warning));
        Assert.That(snapshot.Network.Hosts, Has.Count.EqualTo(3));
    }

    [Test]
    public void A_misspelt_read_only_switch_is_an_error_since_it_would_be_written_to() =>
        Assert.That(
            () => Overridden("switches: { s22: { read-only: true } }"),
            Throws.TypeOf<InputException>().With.Message.Contains("did you mean 's2'?")
        );

    private static Snapshot Overridden(string settings, Snapshot snapshot = null) =>
        SettingsFileTests.Read(settings).Network.ApplyTo(snapshot ?? Ring);
}
