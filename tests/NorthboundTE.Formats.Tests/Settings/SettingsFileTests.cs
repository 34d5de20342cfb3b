using System.Net;
using System.Text;
using NorthboundTE.Core;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Settings;
using NorthboundTE.Formats.Settings;
using NorthboundTE.Testing;

namespace NorthboundTE.Formats.Tests.Settings;

public sealed class SettingsFileTests
{
    private static readonly string Fixtures = Repository.PathOf("tests/NorthboundTE.Formats.Tests/Settings/Fixtures");

    internal static Configuration Read(string text)
    {
        using var folder = new TemporaryFolder();
        return SettingsFile.Read(folder.Write("nbte.yaml", text));
    }

    [Test]
    public void A_file_of_version_1_keeps_its_meaning()
    {
        var read = SettingsFile.Read(Path.Combine(Fixtures, "version-1.yaml"));

        using var _ = Assert.EnterMultipleScope();
        Assert.That(read.Connection.Nodes.Select(node => node.Host), Is.EqualTo(new[] { "onos-1", "onos-2" }));
        Assert.That(
            read.Connection with
            {
                Nodes = [],
            },
            Is.EqualTo(
                new ConnectionSettings
                {
                    Api = "onos",
                    User = "karaf",
                    PasswordFile = Path.Combine(Fixtures, "secrets/password"),
                    CaFile = Path.Combine(Fixtures, "ca.pem"),
                    RequestTimeout = TimeSpan.FromSeconds(20),
                    ConfirmTimeout = TimeSpan.FromSeconds(90),
                    Deadline = TimeSpan.FromMinutes(8),
                }
            )
        );
        Assert.That(
            read.Traffic,
            Is.EqualTo(
                new TrafficSettings
                {
                    DemandsFile = Path.Combine(Fixtures, "demands.csv"),
                    Sample = TimeSpan.FromSeconds(30),
                    Top = 500,
                }
            )
        );
        Assert.That(
            read.Guards,
            Is.EqualTo(
                new GuardSettings
                {
                    MaxChanges = 300,
                    MaxVanished = 0.25,
                    LockFolder = Path.Combine(Fixtures, "locks"),
                }
            )
        );
        Assert.That(
            read.Run,
            Is.EqualTo(
                new RunSettings
                {
                    Schedule = "0 * * * *",
                    Watch = TimeSpan.FromSeconds(2),
                    MetricsFile = Path.Combine(Fixtures, "nbte.prom"),
                    LogFormat = OutputFormat.Json,
                }
            )
        );
        Assert.That(
            (read.TunnelsFile, read.TimeLimit, read.Format),
            Is.EqualTo((Path.Combine(Fixtures, "tunnels.yaml"), TimeSpan.FromMinutes(1), OutputFormat.Json))
        );
        Assert.That(
            (read.Network.TableSize, read.Network.Links),
            Is.EqualTo((2000, new LinkValues(1e10, 250e-6, 0.001)))
        );
        Assert.That(
            read.Network.PerSwitch.Select(s => (s.Switch, s.Name, s.TableSize, s.ReadOnly)),
            Is.EqualTo(
                new (string, string, int?, bool)[]
                {
                    ("of:0000000000000001", "spine", 500, false),
                    ("s2", null, null, true),
                }
            )
        );
        Assert.That(
            read.Network.PerLink.Select(link => (link.From, link.To, link.BothWays, link.Values)),
            Is.EqualTo(
                new[]
                {
                    ("spine", "s2", true, new LinkValues(1e8)),
                    ("s2", "s3", false, new LinkValues(null, 0.005, 0.01)),
                }
            )
        );
        Assert.That(
            read.Network.Hosts.Select(host => (host.Name, host.Mac.Bits, host.At, host.Vlan, host.Addresses.Count)),
            Is.EqualTo(new[] { ("printer", 0x63, "s3/9", 20, 2) })
        );

        var plan = read.Plan;
        Assert.That(
            (plan.Strategy, plan.Solver, plan.NewFlows, plan.Delegate, plan.AllowPartition),
            Is.EqualTo(("hybrid", SolverChoice.Paper, NewFlows.Forward, true, true))
        );
        Assert.That((plan.MinGain, plan.Reserve, plan.Tunnels.Ceiling), Is.EqualTo((0.02, 0.1, 0.7)));
        Assert.That(
            plan.Control,
            Is.EqualTo(new[] { new TrafficSelector("10.0.0.0/24", null, Protocols.Tcp, null, 443) })
        );
        Assert.That(plan.Waypoints, Is.EqualTo(new[] { new Waypoint(new("h1", "h3"), "s2") }));
        Assert.That(
            plan.Classes,
            Is.EqualTo(new[] { new TrafficClass("voice", new(null, null, Protocols.Udp, 5060), 0.02, 0.005) })
        );
        Assert.That(
            plan.Delegation,
            Is.EqualTo(
                new DelegationSettings
                {
                    FirstVlan = 100,
                    LastVlan = 200,
                    TableWeight = 2,
                    LinkWeight = 3,
                    ControlWeight = 0,
                }
            )
        );
    }

    [Test]
    public void An_empty_file_changes_nothing() =>
        Assert.That(Read("# nothing yet\n").Plan, Is.EqualTo(new PlanSettings()).UsingPropertiesComparer());

    [Test]
    public void Encoding_and_letter_case_do_not_matter()
    {
        using var folder = new TemporaryFolder();
        File.WriteAllText(
            folder.PathOf("nbte.json"),
            "{\r\n \"TableSize\": 12,\r\n \"New_Flows\": \"Report\"\r\n}",
            Encoding.Unicode
        );

        var read = SettingsFile.Read(folder.PathOf("nbte.json"));

        Assert.That((read.Network.TableSize, read.Plan.NewFlows), Is.EqualTo((12, NewFlows.Report)));
    }

    [TestCase("stratgy: hifi", "line 1: unknown key 'stratgy'; did you mean 'strategy'?")]
    [TestCase("switches:\n  s1: { read-onyl: true }", "line 2: unknown key 'read-onyl'; did you mean 'read-only'?")]
    [TestCase("version: 2\nnovelty: 1", "version 2, and this nbte reads up to version 1")]
    [TestCase("password: rocks", "use 'password-file'")]
    [TestCase("controller: ssh://onos:8101", "is not a controller's URL")]
    [TestCase("table-size: 0", "at least 1")]
    [TestCase("capacity: 0", "above zero")]
    [TestCase("watch: 0s", "from 1ms")]
    [TestCase("demands: a.csv\nsflow: 6343", "not both")]
    [TestCase("sflow: 99999", "not an address")]
    [TestCase("links:\n  - { from: s1, capacity: 1G }", "name a link as")]
    [TestCase("hosts:\n  - { mac: 12, at: s1/1 }", "not a MAC address")]
    [TestCase("hosts:\n  - { mac: '00:00:00:00:00:01', at: s1 }", "names no port")]
    [TestCase("hosts:\n  - { mac: '00:00:00:00:00:01', ip: 10.1 }", "not an IP address")]
    [TestCase("hosts:\n  - { mac: '00:00:00:00:00:0a' }\n  - { mac: '00-00-00-00-00-0A' }", "already given on line 2")]
    [TestCase("switches:\n  s1: { name: a }\n  s2: { name: A }", "already given on line 2")]
    [TestCase("control:\n  - { dst-port: 80 }", "needs a 'proto'")]
    [TestCase("control:\n  - { from: 10.0.0.0/33 }", "not a prefix")]
    [TestCase("waypoints:\n  - { from: h1 }", "'via' is missing")]
    [TestCase("classes:\n  - { name: voice }", "needs 'max-delay' or 'max-loss'")]
    [TestCase("delegation: { first-vlan: 9, last-vlan: 8 }", "above last-vlan")]
    [TestCase("delegation: { link-weight: -1 }", "negative")]
    public void A_mistake_is_named(string text, string message) =>
        Assert.That(
            () => Read(text),
            Throws.TypeOf<InputException>().With.Message.Contains("nbte.yaml, line").And.Message.Contains(message)
        );

    [Test]
    public void An_account_in_a_url_is_refused_without_being_repeated() =>
        Assert.That(
            () => Read("controller: http://onos:se,same@host:8181"),
            Throws.TypeOf<InputException>().With.Message.Not.Contains("onos:se")
        );

    [TestCase("6343", "127.0.0.1:6343")]
    [TestCase(":7000", "127.0.0.1:7000")]
    [TestCase("localhost:7000", "127.0.0.1:7000")]
    [TestCase("127.0.0.2", "127.0.0.2:6343")]
    [TestCase("127.0.0.1:0", "127.0.0.1:0")]
    [TestCase("::1", "[::1]:6343")]
    public void An_address_to_listen_on_may_leave_out_host_or_port(string text, string meaning) =>
        Assert.That(Read($"sflow: '{text}'").Traffic.Sflow, Is.EqualTo(IPEndPoint.Parse(meaning)));

    [Test]
    public void Variables_beat_the_file_unless_they_are_empty()
    {
        var variables = new Dictionary<string, string>
        {
            ["NBTE_TABLE_SIZE"] = "7",
            ["NBTE_STRATEGY"] = "",
            ["NBTE_PASSWORD"] = "rocks",
        };

        var read = Read("table-size: 5\nstrategy: qos\npassword-file: old").WithVariables(variables.GetValueOrDefault);

        Assert.That(
            (read.Network.TableSize, read.Plan.Strategy, read.Connection.Password, read.Connection.PasswordFile),
            Is.EqualTo((7, "qos", "rocks", (string)null))
        );
        Assert.That(read.ToString(), Does.Not.Contain("rocks"));
    }

    [Test]
    public void A_mistake_in_a_variable_names_the_variable() =>
        Assert.That(
            () => new Configuration().WithVariables(name => name == "NBTE_SOLVER" ? "papre" : null),
            Throws
                .TypeOf<InputException>()
                .With.Message.EqualTo("NBTE_SOLVER: unknown value 'papre'; did you mean 'paper'?")
        );
}
