using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Testing;

namespace NorthboundTE.Sandbox.Tests;

/// <summary>What real controllers do around restarts, polls and their bundled apps.</summary>
public class ControllerBehaviorTests
{
    private const string OtherApp = "org.example.wide";

    private static readonly Match ToHost = Match.Any.WithEthDst(Lab.Captured.Hosts[2].Mac);

    [Test]
    public async Task A_delete_takes_narrower_rules_until_the_next_poll_only_in_OpenFlow_10([Values] bool openFlow10)
    {
        await using var lab = await Lab.StartAsync(new SandboxOptions { OpenFlow10 = openFlow10 });
        var narrower = new Rule(200, ToHost.WithInPort(1), Treatment.Forward(3));
        lab.Server.AddForeignRule(0, new Rule(100, ToHost, Treatment.Forward(3)), OtherApp);
        lab.Server.AddForeignRule(0, narrower);
        lab.Polls();

        await lab.OnosAsync("DELETE", $"flows/application/{OtherApp}");

        var listed = await lab.ListAsync("flows/application/org.example.other");
        Assert.That(RulesOn(lab, 0).Contains(narrower), Is.EqualTo(!openFlow10));
        Assert.That((string)listed.Single()["state"], Is.EqualTo("ADDED"));
        lab.Polls();
        Assert.That(RulesOn(lab, 0), Does.Contain(narrower));
    }

    [Test]
    public async Task An_unplugged_host_is_dropped_sends_nothing_and_is_learnt_again()
    {
        await using var lab = await Lab.StartAsync(null, Lab.Captured.Flow(0, 2, 8e6));
        var exit = Lab.Captured.Hosts[2].Location;

        lab.Server.UnplugHost(0);
        var before = lab.Server.State().PortCounters[exit].Bytes;
        lab.Polls();

        Assert.That(await lab.ListAsync("hosts"), Has.Length.EqualTo(3));
        Assert.That(lab.Server.State().PortCounters[exit].Bytes, Is.EqualTo(before));
        lab.Server.ReplugHost(0);
        lab.Polls();
        Assert.That(await lab.ListAsync("hosts"), Has.Length.EqualTo(4));
        Assert.That(lab.Server.State().PortCounters[exit].Bytes, Is.GreaterThan(before));
    }

    [TestCase(DiscoveryStage.SwitchesOnly, 0, null)]
    [TestCase(DiscoveryStage.HostsOnLinkPorts, 0, 2)]
    [TestCase(DiscoveryStage.OneWayLinks, 5, 1)]
    [TestCase(DiscoveryStage.Complete, 10, 1)]
    public async Task Discovery_shows_part_of_the_topology(DiscoveryStage stage, int links, int? firstHostsSwitch)
    {
        await using var lab = await Lab.StartAsync();

        lab.Server.SetDiscovery(stage);

        var hosts = await lab.ListAsync("hosts");
        var device = (string)hosts.FirstOrDefault()?["locations"][0]["elementId"];
        Assert.That(await lab.ListAsync("links"), Has.Length.EqualTo(links));
        Assert.That(device, Is.EqualTo(firstHostsSwitch is { } number ? Lab.Device(number) : null));
        Assert.That(lab.Server.State().Network.Links, Has.Count.EqualTo(10));
    }

    [Test]
    public async Task A_restart_forgets_rules_and_ends_with_the_whole_topology()
    {
        await using var lab = await Lab.StartAsync();
        var rule = new Rule(100, ToHost, Treatment.Drop);
        lab.Server.AddForeignRule(0, rule);

        await lab.Server.RestartAsync(TimeSpan.Zero);

        Assert.That(RulesOn(lab, 0), Does.Not.Contain(rule));
        Assert.That(await lab.ListAsync("links"), Has.Length.EqualTo(10));
    }

    [Test]
    public async Task A_cold_start_has_no_counters_until_the_first_poll()
    {
        const string Reactive = "flows/application/org.onosproject.fwd";
        var options = new SandboxOptions { ColdStart = true };
        await using var lab = await Lab.StartAsync(options, Lab.Captured.Flow(0, 2, 8e6));

        var unpolled = await lab.ListAsync(Reactive);
        lab.Polls();
        var polled = await lab.ListAsync(Reactive);

        Assert.That(unpolled.Select(rule => (string)rule["state"]), Has.Exactly(3).EqualTo("PENDING_ADD"));
        Assert.That(polled.Select(rule => (long)rule["bytes"]), Has.Exactly(3).EqualTo(5_000_000));
    }

    [Test]
    public async Task Intercepts_are_listed_as_the_core_lists_them()
    {
        var intercepts = SandboxIntercepts.NeighborDiscovery | SandboxIntercepts.Dhcp;
        await using var lab = await Lab.StartAsync(new SandboxOptions { Intercepts = intercepts });

        var rules = await lab.ListAsync($"flows/{Lab.Device(1)}");

        var punts = rules.Where(rule => (int)rule["priority"] == 40_000 && (string)rule["state"] == "ADDED");
        var selectors = punts.Select(rule => rule["selector"].ToJsonString());
        Assert.That(selectors, Has.One.Contains("\"icmpv6Type\":135").And.One.Contains("\"icmpv6Type\":136"));
        Assert.That(selectors, Has.One.Contains("\"udpPort\":67"));
    }

    [Test]
    public async Task Flooding_reaches_every_other_host_once_whichever_cable_is_cut([Values(null, 0, 4, 8)] int? cut)
    {
        var options = new SandboxOptions
        {
            Apis = SandboxApis.OpenDaylight,
            OpenDaylight = new() { Flood = true },
        };
        await using var lab = await Lab.StartAsync(options, Lab.Captured.Flow(0, 2, 8e6));
        if (cut is { } link)
        {
            lab.Server.CutLink(link);
        }

        var before = lab.Server.State().PortCounters;
        lab.Polls();
        var after = lab.Server.State().PortCounters;

        var received = Lab.Captured.Hosts.Select(host => after[host.Location].Bytes - before[host.Location].Bytes);
        var fromHost = RulesOn(lab, 0).Single(rule => rule.Match.InPort == Lab.Captured.Hosts[0].Location.Port);
        Assert.That(received, Is.EqualTo(new ulong[] { 0, 5_000_000, 5_000_000, 5_000_000 }));
        Assert.That(fromHost.Treatment.Outputs[^1], Is.EqualTo(ReservedPort.Controller));
    }

    private static List<Rule> RulesOn(Lab lab, int @switch) =>
        [.. lab.Server.State().Tables[@switch].Select(entry => entry.Rule)];
}
