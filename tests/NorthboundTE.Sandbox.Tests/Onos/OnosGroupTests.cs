using System.Text.Json.Nodes;
using NorthboundTE.Core.Rules;
using NorthboundTE.Testing;

namespace NorthboundTE.Sandbox.Tests.Onos;

/// <summary>Replays the captured requests about groups, and holds the sandbox to ONOS 2.7.0's answers.</summary>
public class OnosGroupTests
{
    private const string Groups = "groups/of:0000000000000001";
    private const string Group = $"{Groups}/0x4e42544501";
    private const string Flows = "flows?appId=org.northboundte";

    /// <summary>The members that depend on traffic, time, or Java's hashes.</summary>
    private static readonly string[] Unrepeatable = ["life", "packets", "bytes", "bucketId"];

    private Lab _lab;

    [SetUp]
    public async Task StartAsync() => _lab = await Lab.StartAsync();

    [TearDown]
    public async Task StopAsync() => await _lab.DisposeAsync();

    [TestCase("post-no-watchgroup", Groups)]
    [TestCase("post-no-groupid", Groups)]
    [TestCase("post-watch-any", Groups)]
    [TestCase("post-watch-controller", Groups)]
    [TestCase("post-bucket-no-type", $"{Group}/buckets")]
    public async Task A_bad_request_is_answered_as_in_the_capture(string capture, string path)
    {
        var answer = await PostAsync(capture, path);

        Assert.That(answer.Status, Is.EqualTo(400));
        Assert.That(answer.Text, Is.EqualTo(Text($"{capture}.reply")));
    }

    [Test]
    public async Task An_unknown_group_or_device_is_answered_as_in_the_capture()
    {
        const string Unknown = "groups/of:0000000000000063";

        var read = await _lab.OnosAsync("GET", Group);
        var deleted = await _lab.OnosAsync("DELETE", Group);
        var posted = await PostAsync("post-unknown-device", Unknown);

        Assert.That(new[] { read.Status, deleted.Status, posted.Status }, Is.EqualTo([404, 204, 201]));
        Assert.That(read.Text, Is.EqualTo(Text("get-unknown.reply")));
        Assert.That(await _lab.ListAsync(Unknown), Is.Empty);
    }

    [Test]
    public async Task A_group_is_on_the_switch_at_once_and_pending_until_the_second_poll()
    {
        var answer = await PostAsync("post-failover", $"{Groups}?appId=org.northboundte");

        Assert.That(answer.Status, Is.EqualTo(201));
        Assert.That(answer.Headers.Location.ToString(), Does.EndWith($"{Groups}/1001"));
        Assert.That(GroupsOnSwitch(), Is.EqualTo([1001]));
        _lab.Polls();
        await AssertListedAsync("get-just-posted");
        _lab.Polls();
        await AssertListedAsync("get-added");
    }

    [TestCase("post-same-cookie-other-buckets")]
    [TestCase("post-same-cookie-other-id")]
    [TestCase("post-same-id-other-cookie")]
    public async Task A_second_post_changes_nothing(string capture)
    {
        await AddGroupAndRuleAsync();

        var answer = await PostAsync(capture);
        _lab.Polls(2);

        Assert.That(answer.Status, Is.EqualTo(201));
        await AssertListedAsync("get-after-same-id-other-cookie");
    }

    [TestCase("post-set-eth-dst", 1)]
    [TestCase("post-push-vlan", 1)]
    [TestCase("post-in-port", 2)]
    [TestCase("post-unknown-watch-port", 2)]
    public async Task Buckets_read_back_as_in_the_capture(string capture, int device)
    {
        await PostAsync(capture, $"groups/{Lab.Device(device)}");
        _lab.Polls(2);

        var listed = await OnlyGroupAsync();
        var captured = Captured("get-all")["groups"].AsArray().Single(group => group.Text("id") == listed.Text("id"));
        Assert.That(Repeatable(listed), Is.EqualTo(Repeatable(captured)));
    }

    [Test]
    public async Task Buckets_are_appended_deleted_and_replaced_as_in_the_capture()
    {
        await AddGroupAndRuleAsync();

        await PostAsync("post-bucket", $"{Group}/buckets");
        await AssertListedAsync("get-after-post-bucket");

        await PostAsync("post-bucket-same-actions-other-watch", $"{Group}/buckets");
        var buckets = (await OnlyGroupAsync())["buckets"].AsArray();
        Assert.That(buckets.Select(bucket => bucket.Text("watchPort")), Is.EqualTo(["5", "6", "3"]));

        await _lab.OnosAsync("DELETE", $"{Group}/buckets/{buckets[0]["bucketId"]}");
        _lab.Polls(2);
        var group = await OnlyGroupAsync();
        Assert.That(group["buckets"].AsArray().Select(bucket => bucket.Text("watchPort")), Is.EqualTo(["6", "3"]));
        Assert.That(group.Text("state"), Is.EqualTo("ADDED"));
        Assert.That(RulesOnSwitch(), Has.Length.EqualTo(1));
    }

    [Test]
    public async Task Rules_leave_the_switch_with_their_group_stay_listed_and_return_with_it()
    {
        await AddGroupAndRuleAsync();

        await _lab.OnosAsync("DELETE", Group);
        Assert.That(RulesOnSwitch(), Is.Empty);
        _lab.Polls(4);

        var rule = await OurRuleAsync();
        var captured = Captured("get-flows-with-group")["flows"].AsArray().Select(flow => flow["treatment"]);
        Assert.That(captured.Any(treatment => JsonNode.DeepEquals(treatment, rule["treatment"])));
        Assert.That(rule.Text("state"), Is.EqualTo("ADDED"));
        Assert.That(RulesOnSwitch(), Is.Empty);

        await PostAsync("post-failover");
        _lab.Polls();
        Assert.That(RulesOnSwitch(), Has.Length.EqualTo(1));
    }

    [Test]
    public async Task A_post_is_lost_while_the_group_is_being_deleted()
    {
        await AddGroupAndRuleAsync();
        await _lab.OnosAsync("DELETE", Group);
        _lab.Polls();

        var answer = await PostAsync("post-failover");

        Assert.That(answer.Status, Is.EqualTo(201));
        Assert.That((await OnlyGroupAsync()).Text("state"), Is.EqualTo("PENDING_DELETE"));
        _lab.Polls();
        Assert.That(await _lab.ListAsync("groups"), Is.Empty);
        Assert.That(GroupsOnSwitch(), Is.Empty);
    }

    [Test]
    public async Task A_rule_waits_for_its_group_and_takes_the_working_rule_off_the_switch()
    {
        await AddGroupAndRuleAsync();

        await PostAsync("post-flow-missing-group", Flows);
        Assert.That(RulesOnSwitch(), Has.Length.EqualTo(1));
        _lab.Polls();
        Assert.That(RulesOnSwitch(), Is.Empty);
        Assert.That((await OurRuleAsync()).Text("state"), Is.EqualTo("PENDING_ADD"));

        var awaited = JsonNode.Parse(Text("post-disconnected-device.request"));
        awaited["groupId"] = 1020;
        await _lab.OnosAsync("POST", Groups, awaited.ToJsonString());
        _lab.Polls(2);
        Assert.That((await OurRuleAsync()).Text("state"), Is.EqualTo("ADDED"));
    }

    [Test]
    public async Task A_group_for_a_switch_that_is_away_is_unlisted_until_it_returns_and_a_restart_wipes_it()
    {
        _lab.Server.DisconnectSwitch(0);
        await PostAsync("post-disconnected-device");
        _lab.Polls(2);
        Assert.That(await _lab.ListAsync("groups"), Is.Empty);
        Assert.That(GroupsOnSwitch(), Is.Empty);

        _lab.Server.ReconnectSwitch(0);
        Assert.That(GroupsOnSwitch(), Is.EqualTo([1002]));

        _lab.Server.Restart();
        Assert.That(await _lab.ListAsync("groups"), Is.Empty);
        Assert.That(GroupsOnSwitch(), Is.Empty);
    }

    [Test]
    public async Task A_group_that_does_not_fit_stays_pending_until_there_is_room()
    {
        _lab.Server.SetGroupTableSize(0, 0);
        await PostAsync("post-failover");
        _lab.Polls(4);
        await AssertListedAsync("get-just-posted");

        _lab.Server.SetGroupTableSize(0, 1);
        _lab.Polls(4);
        await AssertListedAsync("get-added");
    }

    private static string Text(string name) =>
        File.ReadAllText(PublicData.Path($"controllers/onos-captures/groups/{name}.json"));

    private static JsonNode Captured(string name) => JsonNode.Parse(Text($"{name}.reply"));

    private static string Repeatable(JsonNode group)
    {
        var copy = group.DeepClone();
        foreach (var item in copy["buckets"].AsArray().Append(copy))
        {
            foreach (var member in Unrepeatable)
            {
                item.AsObject().Remove(member);
            }
        }

        return copy.ToJsonString();
    }

    private Task<Answer> PostAsync(string capture, string path = Groups) =>
        _lab.OnosAsync("POST", path, Text($"{capture}.request"));

    private async Task AddGroupAndRuleAsync()
    {
        await PostAsync("post-failover");
        await PostAsync("post-flow-group", Flows);
        _lab.Polls(2);
    }

    private async Task AssertListedAsync(string capture)
    {
        var listed = await OnlyGroupAsync();
        var captured = Captured(capture)["groups"][0];
        Assert.That(Repeatable(listed), Is.EqualTo(Repeatable(captured)));
        Assert.That(JsonShape.Of(listed), Is.EqualTo(JsonShape.Of(captured)));
    }

    private async Task<JsonNode> OnlyGroupAsync() => (await _lab.ListAsync("groups")).Single();

    private async Task<JsonNode> OurRuleAsync() =>
        (await _lab.ListAsync("flows/application/org.northboundte")).Single();

    private uint[] GroupsOnSwitch() => [.. _lab.Server.State().GroupsOn(0).Select(group => group.Id)];

    private Rule[] RulesOnSwitch() => [.. _lab.Server.State().OurRules()[0]];
}
