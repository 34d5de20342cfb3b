using System.Text.Json.Nodes;
using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Testing;

namespace NorthboundTE.Sandbox.Tests.Onos;

/// <summary>The life of a rule, as it was observed on ONOS 2.7.0.</summary>
public class OnosRuleTests
{
    private const string Ours = "org.northboundte";

    [Test]
    public async Task A_rule_is_on_the_switch_at_once_and_pending_until_a_poll()
    {
        await using var lab = await Lab.StartAsync();

        var id = await PostAsync(lab, host: 3, port: 3);

        Assert.That(OnSwitch(lab), Is.EqualTo(new[] { 3 }));
        Assert.That(await StatesAsync(lab), Is.EqualTo(new[] { "PENDING_ADD" }));
        lab.Polls();
        Assert.That(await StatesAsync(lab), Is.EqualTo(new[] { "ADDED" }));
        Assert.That(long.Parse(id, null) >> 48, Is.EqualTo(176));
    }

    [Test]
    public async Task Posting_again_keeps_the_id_and_hides_the_counters_until_the_next_poll()
    {
        await using var lab = await Lab.StartAsync(null, Lab.Captured.Flow(0, 2, 8e6));
        var id = await PostAsync(lab, host: 3, port: 3);
        lab.Polls(3);

        Assert.That(await PostAsync(lab, host: 3, port: 4), Is.EqualTo(id));

        var beforePoll = await OnlyRuleAsync(lab);
        Assert.That(Counters(beforePoll), Is.EqualTo(("PENDING_ADD", 0L, 0L)));

        lab.Polls();
        var afterPoll = await OnlyRuleAsync(lab);
        Assert.That(Counters(afterPoll), Is.EqualTo(("ADDED", 15_000_000L, 5L)));

        static (string State, long Bytes, long Life) Counters(JsonNode rule) =>
            (rule.Text("state"), (long)rule["bytes"], (long)rule["life"]);
    }

    [Test]
    public async Task A_refused_rule_waits_and_takes_a_freed_slot_unasked()
    {
        await using var lab = await Lab.StartAsync(new SandboxOptions { TableSize = 5 });
        var first = await PostAsync(lab, host: 3, port: 3);
        await PostAsync(lab, host: 4, port: 4);
        lab.Polls(5);
        Assert.That(await StatesAsync(lab), Is.EqualTo(new[] { "ADDED", "PENDING_ADD" }));

        await DeleteAsync(lab, first);
        lab.Polls(2);

        Assert.That(await StatesAsync(lab), Is.EqualTo(new[] { "ADDED" }));
        Assert.That(OnSwitch(lab), Is.EqualTo(new[] { 4 }));
    }

    [Test]
    public async Task Deleting_a_rule_that_the_switch_never_took_lasts_until_the_next_poll()
    {
        await using var lab = await Lab.StartAsync(new SandboxOptions { TableSize = 4 });
        var id = await PostAsync(lab, host: 3, port: 3);

        await DeleteAsync(lab, id);

        Assert.That(await StatesAsync(lab), Is.EqualTo(new[] { "PENDING_REMOVE" }));
        lab.Polls();
        Assert.That(await StatesAsync(lab), Is.Empty);
    }

    [Test]
    public async Task Deleting_an_id_that_two_rules_share_takes_both()
    {
        await using var lab = await Lab.StartAsync(new SandboxOptions { RuleIdBits = 0 });
        var id = await PostAsync(lab, host: 3, port: 3);
        Assert.That(await PostAsync(lab, host: 4, port: 4), Is.EqualTo(id));
        Assert.That(OnSwitch(lab), Has.Length.EqualTo(2));

        await DeleteAsync(lab, id);

        Assert.That(OnSwitch(lab), Is.Empty);
    }

    [Test]
    public async Task A_rule_overwritten_by_another_app_cannot_be_deleted_and_resurfaces()
    {
        await using var lab = await Lab.StartAsync();
        var ours = await PostAsync(lab, host: 3, port: 3);
        var theirs = await PostAsync(lab, host: 3, port: 4, app: "org.example.other");

        await DeleteAsync(lab, ours);
        Assert.That(await StatesAsync(lab), Is.Empty);

        await DeleteAsync(lab, theirs);
        Assert.That(OnSwitch(lab), Is.EqualTo(new[] { 3 }));
    }

    [Test]
    public async Task Writes_to_a_disconnected_switch_succeed_and_are_lost()
    {
        await using var lab = await Lab.StartAsync();
        var kept = await PostAsync(lab, host: 3, port: 3);
        lab.Polls();
        var before = await OnlyRuleAsync(lab);

        lab.Server.DisconnectSwitch(0);
        await DeleteAsync(lab, kept);
        await PostAsync(lab, host: 4, port: 4);
        lab.Polls();

        var after = await OnlyRuleAsync(lab);
        var devices = await lab.ListAsync("devices");
        var available = devices.Select(device => (bool)device["available"]);
        Assert.That(after.ToJsonString(), Is.EqualTo(before.ToJsonString()));
        Assert.That(available, Is.EqualTo(new[] { false, true, true, true, true }));

        lab.Server.ReconnectSwitch(0);
        Assert.That(OnSwitch(lab), Is.EqualTo(new[] { 3 }));
    }

    [Test]
    public async Task A_burst_of_writes_can_pause_the_polling()
    {
        await using var lab = await Lab.StartAsync(new SandboxOptions { PollsMissedAfterBurst = 3 });
        var rules = Enumerable.Range(0, 100).Select(host => RuleJson(host, port: 3));
        await lab.OnosAsync("POST", $"flows?appId={Ours}", $$"""{"flows":[{{string.Join(',', rules)}}]}""");

        lab.Polls(3);
        Assert.That(await StatesAsync(lab), Has.Length.EqualTo(100).And.All.EqualTo("PENDING_ADD"));
        lab.Polls();
        Assert.That(await StatesAsync(lab), Is.All.EqualTo("ADDED"));
    }

    [Test]
    public async Task A_restart_forgets_rules_and_apps()
    {
        await using var lab = await Lab.StartAsync();
        await PostAsync(lab, host: 3, port: 3);

        lab.Server.Restart();

        var ourRules = await lab.OnosAsync("GET", $"flows/application/{Ours}");
        var apps = lab.Server.State().Tables[0].Select(entry => entry.App);
        Assert.That(ourRules.Status, Is.EqualTo(404));
        Assert.That(apps, Has.Exactly(4).Items.And.All.EqualTo("org.onosproject.core"));
    }

    [Test]
    public async Task A_rule_of_the_snapshot_keeps_its_id_when_it_is_posted_again()
    {
        var rule = new Rule(17, Match.Any.WithEthDst(new MacAddress(3)), Treatment.Forward(3));
        FlowEntry[] firstTable = [new FlowEntry(rule, Owner.Ours) { Id = "42" }];
        var snapshot = Snapshot.Of(Lab.Captured) with { Tables = [firstTable, [], [], [], []] };
        await using var lab = await Lab.StartAsync(snapshot, Demands.None);

        Assert.That(await PostAsync(lab, host: 3, port: 4), Is.EqualTo("42"));
        Assert.That(OnSwitch(lab), Is.EqualTo(new[] { 4 }));
    }

    private static string RuleJson(int host, int port)
    {
        var device = Lab.Device(1);
        var mac = new MacAddress((ulong)host);
        return $$"""
            {
              "deviceId": "{{device}}",
              "priority": 17,
              "isPermanent": true,
              "selector": { "criteria": [{ "type": "ETH_DST", "mac": "{{mac}}" }] },
              "treatment": { "instructions": [{ "type": "OUTPUT", "port": {{port}} }] }
            }
            """;
    }

    /// <summary>Returns the rule's id.</summary>
    private static async Task<string> PostAsync(Lab lab, int host, int port, string app = Ours)
    {
        var answer = await lab.OnosAsync("POST", $"flows/{Lab.Device(1)}?appId={app}", RuleJson(host, port));
        return answer.Headers.Location.Segments[^1];
    }

    private static async Task DeleteAsync(Lab lab, string id)
    {
        var answer = await lab.OnosAsync("DELETE", $"flows/{Lab.Device(1)}/{id}");
        Assert.That(answer.Status, Is.EqualTo(204));
    }

    private static Task<JsonNode[]> RulesAsync(Lab lab) => lab.ListAsync($"flows/application/{Ours}");

    private static async Task<JsonNode> OnlyRuleAsync(Lab lab)
    {
        var rules = await RulesAsync(lab);
        return rules.Single();
    }

    private static async Task<string[]> StatesAsync(Lab lab)
    {
        var rules = await RulesAsync(lab);
        return [.. rules.Select(rule => rule.Text("state"))];
    }

    /// <summary>The output ports of our rules on the first switch.</summary>
    private static uint[] OnSwitch(Lab lab) =>
        [.. lab.Server.State().OurRules()[0].Select(rule => rule.Treatment.Outputs[0])];
}
