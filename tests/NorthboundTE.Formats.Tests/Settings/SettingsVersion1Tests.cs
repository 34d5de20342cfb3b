using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Settings;
using NorthboundTE.Formats.Settings;
using NorthboundTE.Testing;

namespace NorthboundTE.Formats.Tests.Settings;

/// <summary>A settings file of version 1 keeps its meaning in every later release.</summary>
public sealed class SettingsVersion1Tests
{
    private Configuration _read;

    [OneTimeSetUp]
    public void ReadFile() => _read = SettingsFile.Read(BesideFile("version-1.yaml"));

    [Test]
    public void The_connection_keeps_its_meaning()
    {
        var expected = new ConnectionSettings
        {
            Api = "onos",
            User = "karaf",
            PasswordFile = BesideFile("secrets/password"),
            CaFile = BesideFile("ca.pem"),
            RequestTimeout = TimeSpan.FromSeconds(20),
            ConfirmTimeout = TimeSpan.FromSeconds(90),
            Deadline = TimeSpan.FromMinutes(8),
        };
        var withoutNodes = _read.Connection with { Nodes = [] };

        Assert.That(_read.Connection.Nodes.Select(node => node.Host), Is.EqualTo(["onos-1", "onos-2"]));
        Assert.That(withoutNodes, Is.EqualTo(expected));
    }

    [Test]
    public void The_traffic_keeps_its_meaning()
    {
        var expected = new TrafficSettings
        {
            DemandsFile = BesideFile("demands.csv"),
            Sample = TimeSpan.FromSeconds(30),
            Top = 500,
        };

        Assert.That(_read.Traffic, Is.EqualTo(expected));
    }

    [Test]
    public void The_guards_keep_their_meaning()
    {
        var expected = new GuardSettings
        {
            MaxChanges = 300,
            MaxVanished = 0.25,
            LockFolder = BesideFile("locks"),
        };

        Assert.That(_read.Guards, Is.EqualTo(expected));
    }

    [Test]
    public void The_schedule_and_the_output_keep_their_meaning()
    {
        var expected = new RunSettings
        {
            Schedule = "0 * * * *",
            Watch = TimeSpan.FromSeconds(2),
            MetricsFile = BesideFile("nbte.prom"),
            LogFormat = OutputFormat.Json,
        };

        Assert.That(_read.Run, Is.EqualTo(expected));
        Assert.That(_read.Format, Is.EqualTo(OutputFormat.Json));
    }

    [Test]
    public void The_network_keeps_its_meaning()
    {
        var network = _read.Network;
        var switches = network.PerSwitch.Select(entry => (entry.Switch, entry.Name, entry.TableSize, entry.ReadOnly));
        var links = network.PerLink.Select(entry => (entry.From, entry.To, entry.BothWays, entry.Values));
        var hosts = network.Hosts.Select(host => (host.Name, host.Mac.Bits, host.At, host.Vlan, host.Addresses.Count));
        (string, string, int?, bool)[] expectedSwitches =
        [
            ("of:0000000000000001", "spine", 500, false),
            ("s2", null, null, true),
        ];
        (string, string, bool, LinkValues)[] expectedLinks =
        [
            ("spine", "s2", true, new(Capacity: 1e8)),
            ("s2", "s3", false, new(Delay: 0.005, Loss: 0.01)),
        ];

        Assert.That(network.TableSize, Is.EqualTo(2000));
        Assert.That(network.Links, Is.EqualTo(new LinkValues(1e10, 250e-6, 0.001)));
        Assert.That(switches, Is.EqualTo(expectedSwitches));
        Assert.That(links, Is.EqualTo(expectedLinks));
        Assert.That(hosts, Is.EqualTo(new[] { ("printer", 0x63, "s3/9", 20, 2) }));
    }

    [Test]
    public void The_planning_keeps_its_meaning()
    {
        var plan = _read.Plan;

        Assert.That(plan.Strategy, Is.EqualTo("hybrid"));
        Assert.That(plan.Solver, Is.EqualTo(SolverChoice.Paper));
        Assert.That(plan.NewFlows, Is.EqualTo(NewFlows.Forward));
        Assert.That(plan.Delegate, Is.True);
        Assert.That(plan.AllowPartition, Is.True);
        Assert.That(plan.MinGain, Is.EqualTo(0.02));
        Assert.That(plan.Reserve, Is.EqualTo(0.1));
        Assert.That(plan.Tunnels.Ceiling, Is.EqualTo(0.7));
        Assert.That(_read.TunnelsFile, Is.EqualTo(BesideFile("tunnels.yaml")));
        Assert.That(_read.TimeLimit, Is.EqualTo(TimeSpan.FromMinutes(1)));
    }

    [Test]
    public void The_sections_that_select_traffic_keep_their_meaning()
    {
        var https = new TrafficSelector("10.0.0.0/24", null, Protocols.Tcp, null, 443);
        var waypoint = new Waypoint(new TrafficSelector("h1", "h3"), "s2");
        var voice = new TrafficClass("voice", new TrafficSelector(null, null, Protocols.Udp, 5060), 0.02, 0.005);

        Assert.That(_read.Plan.Control, Is.EqualTo([https]));
        Assert.That(_read.Plan.Waypoints, Is.EqualTo([waypoint]));
        Assert.That(_read.Plan.Classes, Is.EqualTo([voice]));
    }

    [Test]
    public void The_delegation_keeps_its_meaning()
    {
        var expected = new DelegationSettings
        {
            FirstVlan = 100,
            LastVlan = 200,
            TableWeight = 2,
            LinkWeight = 3,
            ControlWeight = 0,
        };

        Assert.That(_read.Plan.Delegation, Is.EqualTo(expected));
    }

    private static string BesideFile(string name) =>
        Path.Combine(Repository.PathOf("tests/NorthboundTE.Formats.Tests/Settings/Fixtures"), name);
}
