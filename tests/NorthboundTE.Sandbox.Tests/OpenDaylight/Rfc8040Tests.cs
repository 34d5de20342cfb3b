using NorthboundTE.Core.Rules;
using static NorthboundTE.Sandbox.Tests.OpenDaylight.Restconf;

namespace NorthboundTE.Sandbox.Tests.OpenDaylight;

/// <summary>The features that the legacy API lacks.</summary>
public class Rfc8040Tests
{
    private Lab _lab;
    private Restconf _api;

    [SetUp]
    public async Task Start()
    {
        _lab = await Lab.StartAsync(new SandboxOptions { Apis = SandboxApis.Onos | SandboxApis.OpenDaylight });
        _api = new Restconf(_lab, RestconfGeneration.Rests);
    }

    [TearDown]
    public async Task Stop() => await _lab.DisposeAsync();

    [Test]
    public async Task A_patch_writes_rules_that_are_listed_through_ONOS_as_ours()
    {
        var answer = await _api.PatchAsync(Replace("a"), Edit("remove", "absent"));
        _lab.Polls();

        Assert.That(answer.Text, Is.EqualTo("""{"ietf-yang-patch:yang-patch-status":{"patch-id":"p","ok":[null]}}"""));

        var listed = await _lab.ListAsync("flows/application/org.northboundte");
        var rule = listed.Single();
        Assert.That(rule.Text("state"), Is.EqualTo("ADDED"));
        Assert.That(rule["selector"].ToJsonString(), Is.EqualTo("""{"criteria":[{"type":"IN_PORT","port":1}]}"""));
    }

    [Test]
    public async Task A_patch_with_a_failing_edit_changes_nothing()
    {
        var answer = await _api.PatchAsync(Replace("a"), Edit("delete", "absent"));

        var failedEdit = answer.Json["ietf-yang-patch:yang-patch-status"]["edit-status"]["edit"][0];
        Assert.That(answer.Status, Is.EqualTo(409));
        Assert.That(failedEdit.Text("edit-id"), Is.EqualTo("absent"));
        Assert.That(_lab.Server.State().Tables[0].Select(entry => entry.Owner), Has.None.EqualTo(Owner.Ours));
    }

    [Test]
    public async Task A_patch_must_give_the_target_before_the_value()
    {
        var edit = $$"""{"edit-id":"a","operation":"replace","value":{{FlowBody("a")}},"target":"/flow=a"}""";

        var answer = await _api.PatchAsync(edit);

        Assert.That(answer.Status, Is.EqualTo(400));
    }

    [Test]
    public async Task A_read_without_content_makes_a_refused_rule_look_installed()
    {
        _lab.Server.SetTableSize(0, 1);
        await _api.PatchAsync(Replace("refused"));
        _lab.Polls();

        var merged = await _api.SendAsync("GET", _api.Table());
        var operational = await _api.OperationalAsync(_api.Table());

        Assert.That(merged.Text, Does.Contain("refused").And.Contain("#UF$TABLE"));
        Assert.That(operational.Text, Does.Not.Contain("refused"));
    }

    [Test]
    public async Task A_table_without_its_module_is_absent_data()
    {
        var answer = await _api.OperationalAsync($"{_api.Node(1)}/table=0");

        Assert.That(answer.Status, Is.EqualTo(409));
    }

    [Test]
    public async Task An_early_release_has_no_patch_and_answers_with_numbers_and_404()
    {
        var early = new OpenDaylightOptions
        {
            YangPatch = false,
            CountersAsStrings = false,
            MissingDataIs404 = true,
            TableFeatures = true,
        };
        var options = new SandboxOptions
        {
            Apis = SandboxApis.OpenDaylight,
            OpenDaylight = early,
            TableSize = 750,
        };
        await using var lab = await Lab.StartAsync(options);
        var api = new Restconf(lab, RestconfGeneration.Rests);

        var patch = await api.PatchAsync(Replace("a"));
        var emptyTable = await api.ConfigAsync(api.Table());
        var node = await api.OperationalAsync(api.Node(1));

        Assert.That(patch.Status, Is.EqualTo(415));
        Assert.That(emptyTable.Status, Is.EqualTo(404));
        Assert.That(node.Text, Does.Contain("\"byte-count\":0").And.Contain("\"max-entries\":750"));
    }

    [TestCase("node(id;node-connector)", 2, true)]
    [TestCase("node(id;node-connector;flow-node-inventory:table/id)", 3, false)]
    public async Task Fields_filter_by_depth_and_not_by_branch(string fields, int members, bool portsAreWhole)
    {
        var answer = await _api.SendAsync("GET", $"opendaylight-inventory:nodes?content=nonconfig&fields={fields}");

        var node = answer.Json["opendaylight-inventory:nodes"]["node"][0].AsObject();
        Assert.That(node, Has.Count.EqualTo(members));
        Assert.That(node["node-connector"][0].AsObject().Count > 1, Is.EqualTo(portsAreWhole));
    }

    private static string Edit(string operation, string id) =>
        $$"""{"edit-id":"{{id}}","operation":"{{operation}}","target":"/flow={{id}}"}""";

    private static string Replace(string id) =>
        $$"""{"edit-id":"{{id}}","operation":"replace","target":"/flow={{id}}","value":{{FlowBody(id)}}}""";
}
