using System.Text.Json.Nodes;
using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Core.Verification;
using NorthboundTE.Testing;

namespace NorthboundTE.Sandbox.Tests;

/// <summary>The model's counters, and reactive forwarding.</summary>
public class TrafficTests
{
    private const string Reactive = "flows/application/org.onosproject.fwd";

    private static readonly Flow Across = Lab.Captured.Flow(0, 2, 8e6);

    [Test]
    public async Task Counters_give_exact_rates_at_any_poll_interval([Values(7, 100, 5000)] int pollMilliseconds)
    {
        var options = new SandboxOptions { Poll = TimeSpan.FromMilliseconds(pollMilliseconds) };
        await using var lab = await Lab.StartAsync(options, Across);
        var (rule, port) = await ReadAsync();
        Assert.That((double)rule["bytes"] / (double)rule["life"], Is.EqualTo(1e6), "a lone reading");

        lab.Polls(1 + (1234 / pollMilliseconds));
        var (laterRule, laterPort) = await ReadAsync();

        Assert.That(Rate(rule, laterRule, "bytes", "lastSeen"), Is.EqualTo(1e3));
        Assert.That(Rate(port, laterPort, "bytesSent", "durationSec"), Is.EqualTo(1e6));

        async Task<(JsonNode Rule, JsonNode Port)> ReadAsync()
        {
            var rules = await lab.ListAsync(Reactive);
            var devices = await lab.ListAsync("statistics/ports");
            return (rules[0], devices[0]["ports"][2]);
        }
    }

    [Test]
    public async Task Reactive_rules_deliver_every_flow_and_ports_carry_the_load_that_the_verifier_finds(
        [Range(1, 8)] int seed
    )
    {
        var random = new Random(seed);
        var network = TestNetworks.Random(random, switches: 12, hosts: 20);
        var demands = network.RandomDemands(random, 300);
        var options = new SandboxOptions { ReactiveMatchesPorts = seed % 2 == 0 };
        await using var lab = await Lab.StartAsync(Snapshot.Of(network), demands, options);

        var state = lab.Server.State();
        var dataplane = new Dataplane(state);

        Assert.That(demands.Flows.Select(flow => dataplane.Walk(flow).Fate), Is.All.EqualTo(Fate.Delivered));

        var loads = new double[network.Links.Count];
        foreach (var flow in demands.Flows)
        {
            foreach (var link in dataplane.Walk(flow).Links())
            {
                loads[link] += flow.Rate;
            }
        }

        var counters = network.Links.Select(link => state.PortCounters[link.From]);
        var countedRates = counters.Select(sent => 8 * sent.Bytes / sent.Age);
        Assert.That(countedRates, Is.EqualTo(loads).Within(1));
    }

    [Test]
    public async Task A_shadowed_reactive_rule_expires_and_comes_back_when_its_traffic_does()
    {
        await using var lab = await Lab.StartAsync(null, Across);
        lab.Server.AddForeignRule(1, new Rule(400, Across.Key, Treatment.Forward(2)));

        lab.Polls(3);
        Assert.That(await ReactiveSwitchesAsync(lab), Is.EqualTo("1 2 4"));
        lab.Polls();
        Assert.That(await ReactiveSwitchesAsync(lab), Is.EqualTo("1 4"));

        await lab.OnosAsync("DELETE", "flows/application/org.example.other");
        lab.Polls();
        Assert.That(await ReactiveSwitchesAsync(lab), Is.EqualTo("1 2 4"));
    }

    [Test]
    public async Task After_a_cut_the_reactive_app_goes_round_and_deletes_any_rule_for_the_pair_on_the_way_there()
    {
        await using var lab = await Lab.StartAsync(null, Across);
        lab.Server.AddForeignRule(0, new Rule(400, Across.Key, Treatment.Forward(3)));

        lab.Server.CutLink(2);

        Assert.That(await ReactiveSwitchesAsync(lab), Is.EqualTo("1 3 4 5"));
        Assert.That(await lab.ListAsync("flows/application/org.example.other"), Is.Empty);
        lab.Server.RestoreLink(2);
        Assert.That(await lab.ListAsync("links"), Has.Length.EqualTo(10));
    }

    [Test]
    public async Task A_route_that_outranks_the_reactive_app_swallows_the_traffic_after_a_cut()
    {
        await using var lab = await Lab.StartAsync(null, Across);
        var destination = Lab.Captured.Hosts[2];
        lab.Server.AddForeignRule(0, new Rule(11, Match.Any.WithEthDst(destination.Mac), Treatment.Forward(3)));
        lab.Server.CutLink(0);
        var received = lab.Server.State().PortCounters[destination.Location].Bytes;

        lab.Polls(2);

        Assert.That(lab.Server.State().PortCounters[destination.Location].Bytes, Is.EqualTo(received));
    }

    [Test]
    public async Task Traffic_follows_a_host_that_moves_and_reaches_one_that_is_added()
    {
        await using var lab = await Lab.StartAsync(null, Across);

        lab.Server.MoveHost(2, new SwitchPort(2, 9));
        Assert.That(await ReactiveSwitchesAsync(lab), Is.EqualTo("1 3"));

        lab.Server.AddHost(new Host("new", new MacAddress(99), new SwitchPort(1, 9)));
        var toNewcomer = lab.Server.State().Network.Flow(0, 4);
        lab.Server.SetDemands(new Demands([toNewcomer]));

        var dataplane = new Dataplane(lab.Server.State());
        var hosts = await lab.ListAsync("hosts");
        Assert.That(dataplane.Walk(toNewcomer).Fate, Is.EqualTo(Fate.Delivered));
        Assert.That(hosts[^1]["annotations"].Text("name"), Is.EqualTo("new"));
    }

    [Test]
    public async Task Without_the_reactive_app_nothing_forwards()
    {
        await using var lab = await Lab.StartAsync(new SandboxOptions { Reactive = false }, Across);

        var dataplane = new Dataplane(lab.Server.State());
        var app = await lab.OnosAsync("GET", "applications/org.onosproject.fwd");
        var settings = await lab.OnosAsync("GET", "configuration/org.onosproject.fwd.ReactiveForwarding");

        Assert.That(dataplane.Walk(Across).Fate, Is.EqualTo(Fate.Unrouted));
        Assert.That(app.Json.Text("state"), Is.EqualTo("INSTALLED"));
        Assert.That(settings.Status, Is.EqualTo(404));
    }

    [Test]
    public async Task A_flow_of_a_forecast_runs_from_its_start_to_its_end()
    {
        await using var lab = await Lab.StartAsync(null, Across with { Terms = new FlowTerms(Start: 10, End: 20) });
        Assert.That(await lab.ListAsync(Reactive), Is.Empty);

        lab.Polls(5);

        var rules = await lab.ListAsync(Reactive);
        Assert.That(rules.Select(rule => (long)rule["bytes"]), Has.Exactly(3).Items.And.All.EqualTo(10_000_000));
    }

    [Test]
    public async Task Noise_stays_within_its_share()
    {
        await using var lab = await Lab.StartAsync(null, Across);
        var before = await lab.ListAsync(Reactive);

        lab.Server.SetCounterNoise(0.02);
        lab.Polls();

        var after = await lab.ListAsync(Reactive);
        var rates = before.Zip(after, (first, second) => Rate(first, second, "bytes", "lastSeen"));
        Assert.That(rates.Distinct(), Has.Exactly(3).Items.And.All.InRange(980, 1020));
    }

    private static double Rate(JsonNode first, JsonNode second, string bytes, string time)
    {
        var bytesCounted = (double)second[bytes] - (double)first[bytes];
        var elapsed = (double)second[time] - (double)first[time];
        return bytesCounted / elapsed;
    }

    /// <summary>The number of the switch that holds each reactive rule.</summary>
    private static async Task<string> ReactiveSwitchesAsync(Lab lab)
    {
        var rules = await lab.ListAsync(Reactive);
        return string.Join(' ', rules.Select(rule => rule.Text("deviceId")[^1]));
    }
}
