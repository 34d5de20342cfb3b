using System.Net;
using System.Text;
using NorthboundTE.Controllers.Snapshots;
using NorthboundTE.Controllers.Tests.Support;
using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Testing;

namespace NorthboundTE.Controllers.Tests.Snapshots;

public sealed class SnapshotFolderTests
{
    private TemporaryFolder _folder;

    [SetUp]
    public void SaveARing()
    {
        _folder = new TemporaryFolder();
        SnapshotFolder.Write(_folder.Path, Snapshot.Of(TestNetworks.Ring(3)).WithEntry(0, Rig.Route(1), Owner.Ours));
    }

    [TearDown]
    public void Delete() => _folder.Dispose();

    [Test]
    public void A_network_survives_a_round_trip()
    {
        var builder = new NetworkBuilder();
        var named = builder.AddSwitch("Zürich \"1\"", tableSize: 77);
        var unnamed = builder.AddSwitch();
        builder.AddCable(named, unnamed, capacity: 1.544e6, delay: 250e-6, loss: 0.001);
        builder.AddCable(0, 1);
        builder.AddHost(0, "web");
        var built = builder.Build();
        var host = built.Hosts[0] with
        {
            Vlan = 7,
            Addresses = [IPAddress.Parse("10.0.0.1"), IPAddress.Parse("2001:db8::1")],
            OtherLocations = [new SwitchPort(1, 9)],
        };
        var readOnly = built.Switches[1] with { Writable = false, IsOpenFlow10 = true };
        var network = new Network([built.Switches[0], readOnly], built.Links, [host]);

        var read = RoundTrip(Snapshot.Of(network));

        Assert.That(read.Network.Switches, Is.EqualTo(network.Switches).UsingPropertiesComparer());
        Assert.That(read.Network.Links, Is.EquivalentTo(network.Links));
        Assert.That(
            read.Network.Hosts.Select(h => (h.Name, h.Mac, h.Vlan, h.Location)),
            Is.EqualTo(new[] { (host.Name, host.Mac, host.Vlan, host.Location) })
        );
        Assert.That(read.Network.Hosts[0].Addresses, Is.EqualTo(host.Addresses));
        Assert.That(read.Network.Hosts[0].OtherLocations, Is.EqualTo(host.OtherLocations));
        Assert.That(read.Warnings, Is.Empty);
    }

    [Test]
    public void Planned_rules_come_back_installed_with_ids_of_their_own([Range(1, 3)] int seed)
    {
        var rules = RandomRules.Make(new Random(seed), 1000);
        var first = RoundTrip(Snapshot.Of(TestNetworks.Ring(3)).With(OnFirstSwitch(rules.Take(500))));

        var table = RoundTrip(first.With(OnFirstSwitch(rules))).Tables[0];

        Assert.That(table.Select(entry => entry.Rule), Is.EqualTo(rules));
        Assert.That(
            table.Select(entry => (entry.Owner, entry.Pending)).Distinct(),
            Is.EqualTo(new[] { (Owner.Ours, false) })
        );
        Assert.That(table.Select(entry => entry.Id).Distinct().Count(), Is.EqualTo(rules.Count));
    }

    [Test]
    public void What_we_do_not_model_survives_a_round_trip()
    {
        var treatment = new Treatment(new OpaqueAction("meter=1", Harmless: true), new OpaqueAction("group=2"));
        var rule = new Rule(500, new Match(default, default, "ip-dscp=10"), treatment);

        var entry = RoundTrip(Snapshot.Of(TestNetworks.Ring(3)).WithEntry(1, rule, Owner.Foreign)).Tables[1].Single();

        Assert.That((entry.Rule, entry.Owner), Is.EqualTo((rule, Owner.Foreign)));
    }

    [Test]
    public void Any_unicode_encoding_is_read([Values("utf-8", "utf-16", "utf-16BE")] string name, [Values] bool mark)
    {
        var encoding = Encoding.GetEncoding(name);
        foreach (var path in Directory.GetFiles(_folder.Path))
        {
            var preamble = mark ? encoding.GetPreamble() : [];
            var text = encoding.GetBytes(File.ReadAllText(path) + "\r\n");
            File.WriteAllBytes(path, [.. preamble, .. text]);
        }

        Assert.That(SnapshotFolder.Read(_folder.Path).OurRules().All, Is.EqualTo(new[] { (0, Rig.Route(1)) }));
    }

    [Test]
    public void Comments_and_trailing_commas_of_a_hand_edit_are_read()
    {
        var path = _folder.PathOf("flows.json");
        var edited = File.ReadAllText(path).Replace("\"}]", "\", /* } */ },]", StringComparison.Ordinal);
        File.WriteAllText(path, "// Edited\n" + edited);

        Assert.That(SnapshotFolder.Read(_folder.Path).OurRules().All, Is.EqualTo(new[] { (0, Rig.Route(1)) }));
    }

    [Test]
    public void Numbers_and_flags_are_read_with_or_without_quotes()
    {
        _folder.Write("devices.json", """{"devices":[{"id":7,"available":"true","annotations":{"tableSize":9}},]}""");
        _folder.Write("ports.json", """{"ports":[{"element":7,"port":2,"portSpeed":"10","isEnabled":null}]}""");

        var @switch = SnapshotFolder.Read(_folder.Path).Network.Switches.Single();

        Assert.That((@switch.Id, @switch.KnownTableSize), Is.EqualTo(("7", 9)));
        Assert.That(@switch.Ports, Is.EqualTo(new[] { new Port(2, Speed: 1e7) }));
    }

    [TestCase("devices.json", "{\"devices\":[\n{\"id\":null}]}", "devices.json, line 2: \"id\" is missing")]
    [TestCase("devices.json", "{\"devices\":[\n{\"id\":{}}]}", "devices.json, line 2: expected text")]
    [TestCase("devices.json", "{\"devices\":[\nnull]}", "devices.json, line 2: item 1 of the list")]
    [TestCase("devices.json", "{\"devices\":[\n7]}", "devices.json, line 2: \"devices[0]\" is not an object")]
    [TestCase("devices.json", "{\"devices\":\n{}}", "devices.json, line 2: \"devices\" is not a list")]
    [TestCase("devices.json", "{\"devices\":null}", "devices.json, line 1: \"devices\" is missing")]
    [TestCase("ports.json", "{\"ports\":[\n{\"port\":\"x\"}]}", "ports.json, line 2: expected a port number")]
    [TestCase("statistics.json", "{\"statistics\":[{},\n{\"ports\":[{\"port\":1}]}]}", "line 2: \"device\" is missing")]
    [TestCase("flows.json", "<html>Sign in</html>", "flows.json: expected JSON, but found an HTML or XML page")]
    [TestCase("flows.json", "", "flows.json: expected JSON, but found nothing")]
    [TestCase("flows.json", "{\"flows\":[\n\n{\"priority\":", "flows.json, line 3: not valid JSON")]
    [TestCase("flows.json", "{\"flows\":[]}\n{}", "flows.json, line 2: not valid JSON")]
    [TestCase(
        "flows.json",
        "{\"flows\":[\n{\"deviceId\":\"a\",\"priority\":70000}]}",
        "flows.json, line 2: a rule needs"
    )]
    [TestCase("flows.json", "{\"flows\":[{\"bytes\":{}}]}", "expected a whole number, not an object")]
    [TestCase("links.json", "{\"code\":503}", "links.json, line 1: expected a list named \"links\"")]
    [TestCase("links.json", "[]", "links.json, line 1: expected an object, not a list")]
    [TestCase("hosts.json", "{\"hosts\":[\n{\"mac\":\"zz\"}]}", "hosts.json, line 2: expected a MAC address")]
    [TestCase("devices.json", "{\"devices\":[{}]}", "\"id\" is missing")]
    public void A_bad_file_is_named_with_its_line_and_the_cause(string file, string text, string message)
    {
        _folder.Write(file, text);

        Assert.That(ErrorOfReading(), Does.Contain(message));
    }

    [Test]
    public void Lines_are_counted_across_a_file_much_longer_than_the_buffer()
    {
        var twoLines = """
            {"deviceId":"a","priority":1,"selector":{"criteria":[{"type":"IN_PORT",
            "port":1}]}},

            """;
        var rules = string.Concat(Enumerable.Repeat(twoLines, 5000));

        _folder.Write("flows.json", $"{{\"flows\":[{rules}{{}}]}}");
        var badRule = ErrorOfReading();
        _folder.Write("flows.json", $"{{\"flows\":[{rules}?]}}");

        Assert.That(new[] { badRule, ErrorOfReading() }, Has.All.Contains("line 10001:"));
    }

    [Test]
    public void Size_and_depth_are_limited()
    {
        _folder.Write("hosts.json", $"{{\"hosts\":[{{\"mac\":\"{new string('a', 17 << 20)}\"}}]}}");
        var tooLarge = ErrorOfReading();
        _folder.Write("hosts.json", $"{{\"other\":{new string('[', 100)}");

        Assert.That(tooLarge, Does.Contain("limit of 16 MB"));
        Assert.That(ErrorOfReading(), Does.Contain("depth of 64"));
    }

    [Test]
    public void A_missing_reply_says_how_to_get_it()
    {
        File.Delete(_folder.PathOf("hosts.json"));

        Assert.That(ErrorOfReading(), Does.Contain("GET /onos/v1/hosts"));
    }

    [Test]
    public void Lists_that_disagree_give_one_warning_for_each_kind()
    {
        string[] links = [Link(1, 3, 2), Link(2, 1, 1), Link(2, 1, 3), Link(3, 1, 8), Link(3, 2, 9)];
        _folder.Write("links.json", $$"""{"links":[{{string.Join(',', links)}}]}""");

        var snapshot = SnapshotFolder.Read(_folder.Path);

        Assert.That((snapshot.Network.Links.Count, snapshot.Network.Hosts.Count), Is.EqualTo((1, 2)));
        string[] expected =
        [
            "Left out links from ports that lead to several switches (1)",
            "Left out links to switches that are offline or not listed (2)",
            "Links listed in one direction only are used in that direction only (1)",
            "Left out hosts seen only on ports between switches (1)",
        ];
        Assert.That(snapshot.Warnings.Select(warning => warning.Split(": ")[0]), Is.EquivalentTo(expected));
    }

    private static string Link(int from, int port, int to) =>
        $$$"""
            {"src":{"device":"of:{{{from:x16}}}","port":"{{{port}}}"},"dst":{"device":"of:{{{to:x16}}}","port":"7"}}
            """;

    private static RuleSet OnFirstSwitch(IEnumerable<Rule> rules)
    {
        var ours = new RuleSet(3);
        foreach (var rule in rules)
        {
            ours.Add(0, rule);
        }

        return ours;
    }

    private string ErrorOfReading() => Assert.Throws<InputException>(() => SnapshotFolder.Read(_folder.Path)).Message;

    private Snapshot RoundTrip(Snapshot snapshot)
    {
        SnapshotFolder.Write(_folder.Path, snapshot);
        return SnapshotFolder.Read(_folder.Path);
    }
}
