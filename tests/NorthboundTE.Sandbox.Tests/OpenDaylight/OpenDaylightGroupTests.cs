using System.Text.Json.Nodes;
using NorthboundTE.Core.Groups;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Testing;

namespace NorthboundTE.Sandbox.Tests.OpenDaylight;

[TestFixture(RestconfGeneration.Rests)]
[TestFixture(RestconfGeneration.Legacy)]
public class OpenDaylightGroupTests(RestconfGeneration generation)
{
    private const uint Id = FailoverGroup.FirstId;
    private const string Features = "opendaylight-group-statistics:group-features";
    private const string Sound = "\"watch_port\":1";

    private static readonly FailoverGroup Expected = new(
        Id,
        new Bucket(3, Treatment.Forward(3)),
        new Bucket(1, Treatment.Forward(ReservedPort.InPort))
    );

    private Lab _lab;
    private Restconf _api;

    private bool IsLegacy => generation == RestconfGeneration.Legacy;

    private string Group => _api.Node(1) + (IsLegacy ? $"/group/{Id}" : $"/flow-node-inventory:group={Id}");

    [TearDown]
    public async Task StopAsync() => await _lab.DisposeAsync();

    [Test]
    public async Task A_group_reads_back_renumbered_and_respelt_after_a_poll()
    {
        await StartAsync();
        await PutGroupAsync();
        await PutRuleAsync();
        Assert.That((await _api.OperationalAsync(Group)).Text, Does.Contain("data-missing"));

        _lab.Polls();

        var group = (await _api.OperationalAsync(Group)).Json["flow-node-inventory:group"][0];
        var buckets = JsonNode.Parse(
            """
            [{"bucket-id":1,"weight":0,"watch_port":1,"watch_group":4294967295,
              "action":[{"order":0,"output-action":{"output-node-connector":"IN_PORT","max-length":0}}]},
             {"bucket-id":0,"weight":0,"watch_port":3,"watch_group":4294967295,
              "action":[{"order":0,"output-action":{"output-node-connector":"3","max-length":0}}]}]
            """
        );
        Assert.That(JsonNode.DeepEquals(group["buckets"]["bucket"], buckets), group.ToJsonString());
        Assert.That(group["group-name"], Is.Null);
        Assert.That(group["opendaylight-group-statistics:group-statistics"].Text("ref-count"), Is.EqualTo("1"));
        Assert.That((await _api.OurOnlyFlowAsync()).ToJsonString(), Does.Contain($$"""{"group-id":{{Id}}}"""));
        Assert.That(RulesOnSwitch().Single().Treatment, Is.EqualTo(Treatment.Through(Expected)));
    }

    [TestCase("\"watch_port\":\"openflow:1:2\"")]
    [TestCase("\"watch-port\":1")]
    public async Task A_group_that_breaks_the_schema_is_an_error(string watch)
    {
        await StartAsync();

        var answer = await PutGroupAsync(watch);

        Assert.That(answer.Status, Is.EqualTo(400));
    }

    [TestCase("\"watch_port\":1,\"weight\":1")]
    [TestCase("\"weight\":0")]
    public async Task A_refused_group_is_repaired_only_by_deleting_it_first(string watch)
    {
        await StartAsync();
        Assert.That((await PutGroupAsync(watch)).Status, Is.EqualTo(201));

        await PutGroupAsync();
        Assert.That(GroupsOnSwitch(), Is.Empty);

        await _api.DeleteAsync(Group);
        await PutGroupAsync();
        Assert.That(GroupsOnSwitch(), Is.EqualTo([Expected]));
    }

    [Test]
    public async Task Add_or_modify_repairs_a_refused_group()
    {
        await StartAsync(options => options with { OpenDaylight = options.OpenDaylight with { GroupAddMod = true } });
        await PutGroupAsync("\"weight\":1");

        await PutGroupAsync();

        Assert.That(GroupsOnSwitch(), Is.EqualTo([Expected]));
    }

    [Test]
    public async Task A_rule_stored_before_its_group_is_sent_only_when_the_switch_reconnects()
    {
        await StartAsync();
        await PutRuleAsync();
        await PutGroupAsync();
        _lab.Polls(2);
        Assert.That(RulesOnSwitch(), Is.Empty);

        _lab.Server.DisconnectSwitch(0);
        _lab.Server.ReconnectSwitch(0);

        Assert.That(RulesOnSwitch(), Has.Length.EqualTo(1));
    }

    [Test]
    public async Task Later_releases_send_a_rules_group_first()
    {
        await StartAsync(options => options with { GroupTableSize = 0 });
        await PutGroupAsync();
        _lab.Server.SetGroupTableSize(0, 1);

        await PutRuleAsync();

        Assert.That(RulesOnSwitch(), Has.Length.EqualTo(IsLegacy ? 0 : 1));
    }

    [Test]
    public async Task A_change_keeps_the_groups_rules_and_a_delete_leaves_them_only_in_config()
    {
        await StartAsync();
        await PutGroupAsync();
        await PutRuleAsync();

        await PutGroupAsync("\"watch_port\":2");
        Assert.That(RulesOnSwitch().Single().Treatment.Group.Backup.WatchPort, Is.EqualTo(2));

        await _api.DeleteAsync(Group);
        await PutGroupAsync();
        _lab.Polls(2);
        Assert.That(await _api.OursAsync(), Is.Empty);
        Assert.That((await _api.ConfigAsync(_api.Flow("a"))).Status, Is.EqualTo(200));
    }

    [Test]
    public async Task A_delete_while_the_switch_is_away_is_never_sent()
    {
        await StartAsync();
        await PutGroupAsync();

        _lab.Server.DisconnectSwitch(0);
        await _api.DeleteAsync(Group);
        _lab.Server.ReconnectSwitch(0);
        _lab.Polls(2);

        Assert.That(GroupsOnSwitch(), Is.EqualTo([Expected]));
    }

    [Test]
    public async Task A_patch_finds_a_group_from_the_nodes_but_not_from_its_switch()
    {
        await StartAsync();
        var target = $"/flow-node-inventory:group={Id}";

        var fromSwitch = await PatchAsync(_api.Node(1), target);
        Assert.That(fromSwitch.Status, Is.EqualTo(IsLegacy ? 415 : 409));

        await PatchAsync("opendaylight-inventory:nodes", $"/node=openflow%3A1{target}");
        Assert.That(GroupsOnSwitch(), Has.Length.EqualTo(IsLegacy ? 0 : 1));
    }

    [Test]
    public async Task Group_features_are_those_of_the_capture_and_tell_of_a_small_table()
    {
        await StartAsync();
        var file = PublicData.Path("controllers/opendaylight-captures/lab/nitrogen-delegate/inventory.json");
        var nodes = JsonNode.Parse(await File.ReadAllTextAsync(file)).AsObject().Single().Value["node"];
        var captured = nodes[0][Features];
        _lab.Server.SetGroupTableSize(1, 8);
        _lab.Server.SetGroupTableSize(2, 0);

        var features = await FeaturesAsync(1);

        Assert.That(JsonShape.Of(features), Is.EquivalentTo(JsonShape.Of(captured)));
        Assert.That(TypesIn(features), Is.EquivalentTo(TypesIn(captured)));
        Assert.That(JsonNode.DeepEquals(features["max-groups"], captured["max-groups"]));
        Assert.That((await FeaturesAsync(2))["max-groups"].ToJsonString(), Is.EqualTo("[8]"));
        Assert.That((await FeaturesAsync(3))["group-types-supported"], Is.Null);

        static IEnumerable<string> TypesIn(JsonNode node) =>
            node["group-types-supported"].AsArray().GetValues<string>();
    }

    [Test]
    public async Task An_OpenFlow_1_0_switch_has_no_groups()
    {
        await StartAsync(options => options with { OpenFlow10 = true });

        await PutGroupAsync();

        Assert.That(GroupsOnSwitch(), Is.Empty);
        Assert.That(await FeaturesAsync(1), Is.Null);
    }

    [Test]
    public async Task A_group_written_through_one_API_shows_in_the_other()
    {
        await StartAsync(options => options with { Apis = SandboxApis.Onos | SandboxApis.OpenDaylight });
        await PutGroupAsync();
        _lab.Polls();

        var listed = (await _lab.ListAsync("groups")).Single();
        Assert.That(listed.Text("state"), Is.EqualTo("ADDED"));
        Assert.That(listed.Text("appCookie"), Is.EqualTo("0x4E4254454E420000"));

        await _api.DeleteAsync(Group);
        Assert.That(await _lab.ListAsync("groups"), Is.Empty);

        var body = """{"type":"ALL","groupId":1312948224,"appCookie":"0x01","buckets":[]}""";
        await _lab.OnosAsync("POST", $"groups/{Lab.Device(1)}", body);
        _lab.Polls();
        Assert.That((await _api.OperationalAsync(Group)).Text, Does.Contain("group-all"));
    }

    /// <summary>The backup bucket, which has the given members, is written first but numbered last.</summary>
    private static string GroupBody(string watch) =>
        $$$"""
            {"flow-node-inventory:group":[{
              "group-id":{{{Id}}},"group-type":"group-ff","group-name":"lost","buckets":{"bucket":[
                {"bucket-id":20,{{{watch}}},"action":[{{{Restconf.OutputTo("INPORT")}}}]},
                {"bucket-id":10,"watch_port":3,"action":[{{{Restconf.OutputTo("3")}}}]}
              ]}
            }]}
            """;

    private async Task StartAsync(Func<SandboxOptions, SandboxOptions> change = null)
    {
        var options = Restconf.Serving(generation);
        _lab = await Lab.StartAsync(change?.Invoke(options) ?? options);
        _api = new Restconf(_lab, generation);
    }

    private Task<Answer> PutGroupAsync(string watch = Sound) => _api.PutAsync(Group, GroupBody(watch));

    private Task<Answer> PutRuleAsync()
    {
        var action = $$"""{ "order": 0, "group-action": { "group-id": {{Id}} } }""";
        return _api.PutAsync(_api.Flow("a"), Restconf.FlowBody("a", actions: action));
    }

    private Task<Answer> PatchAsync(string path, string target)
    {
        var value = GroupBody(Sound);
        var edit = $$"""{ "edit-id": "1", "operation": "replace", "target": "{{target}}", "value": {{value}} }""";
        var body = $$"""{ "ietf-yang-patch:yang-patch": { "patch-id": "p", "edit": [{{edit}}] } }""";
        return _api.SendAsync("PATCH", path, body, "application/yang-patch+json");
    }

    private async Task<JsonNode> FeaturesAsync(int node)
    {
        var answer = await _api.OperationalAsync(_api.Node(node));
        return answer.Json.AsObject().Single().Value[0][Features];
    }

    private FailoverGroup[] GroupsOnSwitch() => [.. _lab.Server.State().GroupsOn(0).Select(entry => entry.Group)];

    private Rule[] RulesOnSwitch() => [.. _lab.Server.State().OurRules()[0]];
}
