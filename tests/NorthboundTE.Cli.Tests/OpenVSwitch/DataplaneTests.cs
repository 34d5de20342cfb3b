using System.Net;
using System.Net.Sockets;
using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Sandbox;
using NorthboundTE.Testing;

namespace NorthboundTE.Cli.Tests.OpenVSwitch;

/// <summary>The sandbox's real switches themselves.</summary>
[Category("OpenVSwitch")]
public sealed class DataplaneTests
{
    private const int PingFrameBytes = 98;

    private static readonly Network Pair = TestNetworks.Wired([(0, 1)]);

    [Test]
    public async Task Reactive_forwarding_loses_no_first_packet_counts_the_rest_and_follows_a_cut_and_a_move()
    {
        await using var bed = await Testbed.StartAsync(TestNetworks.Ring(3));
        var pings = await bed.PingAsync(0, 1);
        await bed.AssertNothingLostAsync();
        var counters = ReactiveRules(bed, 0).Select(entry => entry.Counters);
        Assert.That(counters, Has.Exactly(2).Items.And.All.Matches<RuleCounters>(CountsPings));

        bed.Server.CutLink(0);
        await pings.KeepFlowingAsync();
        Assert.That(ReactiveRules(bed, 2), Has.Length.EqualTo(2));

        bed.Server.MoveHost(1, new SwitchPort(0, 9));
        await pings.KeepFlowingAsync();
        Assert.That(ReactiveRules(bed, 0).Select(entry => entry.Rule.Treatment.PlainOutput), Has.One.EqualTo(9));
    }

    /// <summary>The other tests assert that nothing is lost, which means something only if a loss would show.</summary>
    [Test]
    public async Task Pings_and_iperf3_both_show_what_a_cut_cable_lost()
    {
        await using var bed = await Testbed.StartAsync(Pair);
        var pings = await bed.PingAsync(0, 1);
        var flow = await bed.SendAsync(0, 1, port: 5001, 1_000_000);

        bed.Server.CutLink(0);
        var before = Punted();
        await Wait.UntilAsync(() => Punted() > before + 40, () => "No packet meets the cut.");
        bed.Server.RestoreLink(0);

        Assert.That(await flow.LostAsync(), Is.Positive);
        Assert.That(await pings.MishandledAsync(), Is.Not.Empty);

        ulong Punted() => bed.Server.State().Tables[0].Single(entry => entry.Owner == Owner.Fallback).Counters.Packets;
    }

    [Test]
    public async Task Hosts_with_only_IPv6_reach_each_other_whatever_they_are_called()
    {
        var hosts = Pair.Hosts.Select(WithIpv6AndOddName);
        await using var bed = await Testbed.StartAsync(new Network(Pair.Switches, Pair.Links, [.. hosts]));

        await bed.PingAsync(0, 1);

        await bed.AssertNothingLostAsync();
    }

    [Test]
    public async Task The_switch_itself_refuses_a_rule_without_its_prerequisite_and_rules_beyond_its_limit()
    {
        await using var bed = await Testbed.StartAsync(Pair, new SandboxOptions { TableSize = 6 });

        bed.Server.AddForeignRule(0, new Rule(200, Match.Any.WithTransport(Protocols.Tcp), Treatment.Drop));
        for (var priority = 201; priority <= 203; priority++)
        {
            bed.Server.AddForeignRule(0, new Rule(priority, Match.Any.WithInPort(1), Treatment.Drop));
        }

        Assert.That(Foreign(), Is.EquivalentTo(new[] { 201, 202 }));

        bed.Server.SetTableSize(0, 10);
        bed.Server.Poll();
        Assert.That(Foreign(), Is.EquivalentTo(new[] { 201, 202, 203 }));

        IEnumerable<int> Foreign()
        {
            var priorities = bed.Server.State().Tables[0].Select(entry => entry.Rule.Priority);
            return priorities.Where(priority => priority is >= 200 and < 300);
        }
    }

    [Test]
    public async Task Two_run_at_once_and_one_that_ends_leaves_nothing_and_disturbs_nothing()
    {
        await using var staying = await Testbed.StartAsync(Pair);
        await staying.PingAsync(0, 1);
        await using var leaving = await Testbed.StartAsync(Pair);
        var pidFiles = Directory.GetFiles(leaving.Site.Folder, "*.pid");
        var daemons = Array.ConvertAll(pidFiles, file => $"/proc/{File.ReadAllText(file).Trim()}");
        Assert.That(Resources(leaving.Site), Has.Length.EqualTo(4));

        await leaving.Server.DisposeAsync();

        Assert.That(Resources(leaving.Site), Is.Empty);
        Assert.That(daemons.Select(Directory.Exists), Is.EqualTo(new[] { false, false }));
        await staying.AssertNothingLostAsync();
    }

    [Test]
    public async Task A_sandbox_that_is_signalled_leaves_nothing([Values("TERM", "KILL")] string signal)
    {
        Testbed.RequireTools();
        using var folder = new TemporaryFolder();
        using var sandbox = Launch(folder, port: 0);
        await sandbox.UntilAsync(output => output.Contains("OVS_RUNDIR=", StringComparison.Ordinal));
        var site = new OpenVSwitchSite(Directory.GetDirectories(folder.Path, "nbte-*").Single());
        Assert.That(sandbox.Output, Does.Contain($"namespace {site.Namespace},").And.Contain(site.Folder));
        Assert.That(sandbox.Output, Does.Contain("--demands has no effect"));
        Assert.That(Resources(site), Has.Length.GreaterThan(2));

        await Job.RunAsync("sh", "-c", $"kill -{signal} {sandbox.Id}");

        await Wait.UntilAsync(() => Resources(site).Length == 0, () => string.Join('\n', Resources(site)));
    }

    [Test]
    public async Task A_start_that_fails_after_the_switches_are_built_leaves_nothing()
    {
        Testbed.RequireTools();
        using var folder = new TemporaryFolder();
        using var takenPort = new TcpListener(IPAddress.Loopback, 0);
        takenPort.Start();

        using var sandbox = Launch(folder, ((IPEndPoint)takenPort.LocalEndpoint).Port);
        await sandbox.EndedAsync();

        // The folder is the last thing to go.
        Assert.That(sandbox.Output, Does.Contain("cannot listen"));
        Assert.That(Directory.GetDirectories(folder.Path, "nbte-*"), Is.Empty);
    }

    [Test]
    public async Task A_port_with_two_hosts_is_refused_by_name()
    {
        Testbed.RequireTools();
        Host[] onOnePort = [Pair.Hosts[0], Pair.Hosts[1] with { Location = Pair.Hosts[0].Location }];
        var crowded = new Network(Pair.Switches, Pair.Links, onOnePort);

        await Assert.ThatAsync(
            () => Testbed.StartAsync(crowded),
            Throws.InstanceOf<InputException>().With.Message.Contain("s1/2")
        );
    }

    /// <summary>Starts the sandbox as a process of its own, with its private folder inside this one.</summary>
    private static Job Launch(TemporaryFolder folder, int port)
    {
        string[] program = ["env", $"TMPDIR={folder.Path}", "dotnet", typeof(Nbte).Assembly.Location];
        string[] network = ["--topology", Lab.TopologyPath, "--demands", Lab.DemandsPath];
        return new Job([.. program, "sandbox", .. network, "--dataplane", "ovs", "--listen", $"127.0.0.1:{port}"]);
    }

    private static bool CountsPings(RuleCounters counters) =>
        counters.Packets > 10 && counters.Bytes == PingFrameBytes * counters.Packets;

    private static Host WithIpv6AndOddName(Host host, int index)
    {
        var address = IPAddress.Parse($"fd00::{index + 1}");
        return host with { Name = $"$(h {index}); --", Addresses = [address] };
    }

    private static FlowEntry[] ReactiveRules(Testbed bed, int @switch) =>
        [.. bed.Server.State().Tables[@switch].Where(entry => entry.Owner == Owner.Reactive)];

    /// <summary>The network namespaces and the folder that a sandbox has on the machine.</summary>
    private static string[] Resources(OpenVSwitchSite site)
    {
        var namespaces = Directory.GetFiles("/run/netns", $"{site.Namespace}*");
        return Directory.Exists(site.Folder) ? [.. namespaces, site.Folder] : namespaces;
    }
}
