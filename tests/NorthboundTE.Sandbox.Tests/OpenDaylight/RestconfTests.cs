using System.Text.Json.Nodes;
using NorthboundTE.Core;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Testing;
using static NorthboundTE.Sandbox.Tests.OpenDaylight.Restconf;

namespace NorthboundTE.Sandbox.Tests.OpenDaylight;

[TestFixture(RestconfGeneration.Rests, 409, 204)]
[TestFixture(RestconfGeneration.Restconf, 409, 204)]
[TestFixture(RestconfGeneration.Legacy, 404, 200)]
public class RestconfTests(RestconfGeneration generation, int missing, int done)
{
    private Lab _lab;
    private Restconf _api;

    [SetUp]
    public async Task Start()
    {
        var rule = new Rule(11, Match.Any.WithInPort(1), Treatment.Forward(2));
        var seeded = Snapshot.Of(Lab.Captured).WithEntry(1, rule, Owner.Ours);
        _lab = await Lab.StartAsync(seeded, new Demands([Lab.Captured.Flow(2, 3, 8e6)]), Serving(generation));
        _api = new Restconf(_lab, generation);
    }

    [TearDown]
    public async Task Stop() => await _lab.DisposeAsync();

    [Test]
    public async Task A_write_is_stored_at_once_and_operational_only_after_a_poll()
    {
        var path = _api.Flow("a/b");

        var put = await _api.PutAsync(path, FlowBody("a/b"));
        var stored = await _api.ConfigAsync(path);
        Assert.That(put.Status, Is.EqualTo(201));
        Assert.That(stored.Status, Is.EqualTo(200));
        Assert.That(await _api.OursAsync(), Is.Empty);

        _lab.Polls();
        var polled = await _api.OurOnlyFlowAsync();
        Assert.That(polled.Text("id"), Is.EqualTo("a/b"));

        var replace = await _api.PutAsync(path, FlowBody("a/b", actions: OutputTo("3")));
        var unpolled = await _api.OurOnlyFlowAsync();
        Assert.That(replace.Status, Is.EqualTo(done));
        Assert.That(unpolled.ToJsonString(), Does.Contain("\"output-node-connector\":\"2\""));

        var delete = await _api.DeleteAsync(path);
        Assert.That(delete.Status, Is.EqualTo(done));
        Assert.That(await _api.OursAsync(), Has.Length.EqualTo(1));

        _lab.Polls();
        Assert.That(await _api.OursAsync(), Is.Empty);
    }

    [Test]
    public async Task Absent_data_is_an_error_with_a_tag()
    {
        Answer[] answers =
        [
            await _api.ConfigAsync(_api.Table()),
            await _api.OperationalAsync(_api.Node(99)),
            await _api.DeleteAsync(_api.Flow("never")),
        ];

        Assert.That(answers.Select(ErrorOf), Is.All.EqualTo((missing, "data-missing")));
    }

    [TestCase("""{"ipv4-destination":"10.0.0.1/32"}""", 0)]
    [TestCase("""{"ethernet-match":{"ethernet-type":{"type":2048}},"tcp-destination-port":80}""", 0)]
    [TestCase("""{"in-port":"eth0"}""", 0)]
    [TestCase("""{"in-port":"1"}""", 1)]
    public async Task A_rule_that_cannot_be_sent_is_stored_in_silence(string match, int tableId)
    {
        var answer = await _api.PutAsync(_api.Flow("a"), FlowBody("a", match, table: tableId));
        _lab.Polls();

        Assert.That(answer.Status, Is.EqualTo(201));
        Assert.That(await _api.OursAsync(), Is.Empty);
    }

    [TestCase("b", """{"in-port":"1"}""", "invalid-value")]
    [TestCase("a", """{"inport":"1"}""", "unknown-element")]
    [TestCase("a", """{"ipv4-source":"10.0.0.1"}""", "malformed-message")]
    [TestCase("a", "{", "malformed-message")]
    public async Task A_rule_that_breaks_the_schema_is_rejected(string id, string match, string tag)
    {
        var answer = await _api.PutAsync(_api.Flow("a"), FlowBody(id, match));

        Assert.That(ErrorOf(answer), Is.EqualTo((400, tag)));
    }

    [Test]
    public async Task A_rule_that_a_full_table_refused_is_sent_again_only_on_reconnection()
    {
        _lab.Server.SetTableSize(0, 2);
        await _api.PutAsync(_api.Flow("a"), FlowBody("a"));
        _lab.Server.SetTableSize(0, 3);
        _lab.Polls(2);
        Assert.That(await _api.OursAsync(), Is.Empty);

        _lab.Server.DisconnectSwitch(0);
        _lab.Server.ReconnectSwitch(0);
        _lab.Polls();
        Assert.That(await _api.OursAsync(), Has.Length.EqualTo(1));
    }

    [Test]
    public async Task A_disconnected_switch_vanishes_and_keeps_a_rule_deleted_meanwhile()
    {
        var flow = await _api.OurOnlyFlowAsync(node: 2);

        _lab.Server.DisconnectSwitch(1);
        var topology = await _api.OperationalAsync(_api.Topology);
        var node = await _api.OperationalAsync(_api.Node(2));
        Assert.That(topology.Text, Does.Not.Contain("openflow:2"));
        Assert.That(node.Status, Is.EqualTo(missing));

        var delete = await _api.DeleteAsync(_api.Flow(flow.Text("id"), node: 2));
        Assert.That(delete.Status, Is.EqualTo(done));

        _lab.Server.ReconnectSwitch(1);
        _lab.Polls();
        Assert.That(await _api.OursAsync(2), Has.Length.EqualTo(1));
    }

    [Test]
    public async Task A_rule_reads_back_respelt()
    {
        const string WrittenMatch = """
            {
              "in-port": "1",
              "ethernet-match": {
                "ethernet-destination": { "address": "02:00:00:00:0a:00", "mask": "ff:ff:ff:ff:ff:ff" }
              }
            }
            """;
        const string WrittenActions = """
            { "order": 7, "output-action": { "output-node-connector": "INPORT" } },
            { "order": 3, "set-dl-dst-action": { "address": "02:00:00:00:0b:00" } }
            """;
        const string ListedMatch = """
            {
              "in-port": "openflow:1:1",
              "ethernet-match": { "ethernet-destination": { "address": "02:00:00:00:0A:00" } }
            }
            """;
        const string ListedActions = """
            [
              { "order": 1, "output-action": { "output-node-connector": "IN_PORT", "max-length": 0 } },
              {
                "order": 0,
                "set-field": { "ethernet-match": { "ethernet-destination": { "address": "02:00:00:00:0B:00" } } }
              }
            ]
            """;

        await _api.PutAsync(_api.Flow("a"), FlowBody("a", WrittenMatch, WrittenActions));
        await _api.PutAsync(_api.Flow("b", node: 3), FlowBody("b", "{}", """{"order":0,"drop-action":{}}"""));
        _lab.Polls();

        var flow = await _api.OurOnlyFlowAsync();
        var actions = flow["instructions"]["instruction"][0]["apply-actions"]["action"];
        Assert.That(flow["match"].ToJsonString(), Is.EqualTo(Compact(ListedMatch)));
        Assert.That(actions.ToJsonString(), Is.EqualTo(Compact(ListedActions)));

        var dropAll = await _api.OurOnlyFlowAsync(node: 3);
        Assert.That(dropAll.AsObject().Select(member => member.Key), Has.None.AnyOf("match", "instructions"));

        static string Compact(string json) => JsonNode.Parse(json).ToJsonString();
    }

    [Test]
    public async Task Deleting_a_table_erases_all_of_its_config()
    {
        await _api.PutAsync(_api.Flow("a", 2), FlowBody("a"));

        await _api.DeleteAsync(_api.Table(2));
        _lab.Polls();

        Assert.That(await _api.OursAsync(2), Is.Empty);
    }

    [Test]
    public async Task Reactive_rules_have_alien_ids_and_the_cookie_of_l2switch_and_count_their_flow()
    {
        var flows = await _api.FlowsAsync(node: 4);

        var rule = flows.Single(flow => flow.Text("priority") == "10");
        var statistics = rule["opendaylight-flow-statistics:flow-statistics"];
        Assert.That(rule.Text("id"), Does.StartWith("#UF$TABLE*0-"));
        Assert.That(Number(rule["cookie"]) >> 56, Is.EqualTo(0x2A));
        Assert.That(Number(statistics["byte-count"]) / Number(statistics["duration"]["second"]), Is.EqualTo(1e6));

        static ulong Number(JsonNode leaf) => ulong.Parse(leaf.ToString(), null);
    }

    [Test]
    public async Task Only_this_generation_answers_and_only_to_its_own_account()
    {
        const string Path = "network-topology:network-topology";
        var roots = new[] { $"/rests/data/{Path}", $"/restconf/data/{Path}", $"/restconf/operational/{Path}" };

        var expected = roots.Select((_, index) => index == (int)generation ? 200 : 404);

        var answers = await Task.WhenAll(roots.Select(root => _lab.SendAsync("GET", root, Login)));
        var withOnosLogin = await _lab.SendAsync("GET", roots[(int)generation], Lab.OnosLogin);
        var fromOnos = await _lab.OnosAsync("GET", "devices");

        Assert.That(answers.Select(answer => answer.Status), Is.EqualTo(expected));
        Assert.That(withOnosLogin.Status, Is.EqualTo(401));
        Assert.That(fromOnos.Status, Is.EqualTo(404));
    }

    private static (int Status, string Tag) ErrorOf(Answer answer)
    {
        var error = answer.Json["errors"]["error"][0];
        return (answer.Status, error.Text("error-tag"));
    }
}
