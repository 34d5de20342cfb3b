using NorthboundTE.Controllers.Snapshots;
using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Sandbox;
using NorthboundTE.Testing;

namespace NorthboundTE.Cli.Tests.Controllers;

/// <summary>
/// The first of two switches has our default routes. The second runs a pipeline: its table 0 holds only "go to table
/// 10". With no API, nbte reads just that from a snapshot folder. A controller adds its stock rules.
/// </summary>
[TestFixture(SandboxApis.None, "s2")]
[TestFixture(SandboxApis.Onos, "s2")]
[TestFixture(SandboxApis.OpenDaylight, "openflow:2")]
public sealed class PipelineTests(SandboxApis api, string pipelined)
{
    private static readonly Network Pair = TestNetworks.Wired([(0, 1)]);

    private Lab _lab;
    private string[] _network;

    [SetUp]
    public async Task SetUp()
    {
        var isLive = api != SandboxApis.None;
        _lab = await Lab.StartAsync(isLive ? Lab.Quick with { Apis = api } : Lab.Quick, WithPipeline());
        _lab.Nbte.Variables.Remove("NBTE_DEMANDS");

        var folder = _lab.Nbte.Folder.PathOf("saved");
        SnapshotFolder.Write(folder, WithPipeline());
        _network = isLive ? [] : ["--snapshot", folder];
    }

    [TearDown]
    public async Task TearDown() => await _lab.DisposeAsync();

    [Test]
    public async Task Trace_says_that_it_stops_where_the_packet_leaves_table_0()
    {
        string[] trace = ["trace", $"{Pair.Hosts[0].Mac}", $"{Pair.Hosts[1].Mac}", .. _network];

        var text = await _lab.Nbte.SucceedAsync([.. trace]);
        var json = await _lab.Nbte.JsonAsync([.. trace]);

        Assert.That(text.Output, Does.Contain($"goes on to table 10 of {pipelined}").And.Contain("trace stops here"));
        Assert.That(json.GetProperty("fate").GetString(), Is.EqualTo("handedOver"));

        var hops = json.GetProperty("hops");
        Assert.That(hops.GetArrayLength(), Is.EqualTo(2));
        Assert.That(hops[1].GetProperty("switch").GetString(), Is.EqualTo(pipelined));
    }

    [Test]
    public async Task Verify_reports_the_switch_until_the_settings_make_it_read_only()
    {
        var config = _lab.Nbte.Folder.Write("nbte.yaml", $"switches: {{ '{pipelined}': {{ read-only: true }} }}");

        var writable = await _lab.Nbte.RunAsync(["verify", .. _network]);
        var readOnly = await _lab.Nbte.RunAsync(["verify", .. _network, "--config", config]);

        Assert.That(writable.Code, Is.EqualTo(ExitCode.Refused), writable.Error);
        Assert.That(writable.Output, Does.Match($"{pipelined} runs a pipeline .*table 10.*cannot be followed"));
        Assert.That(readOnly.Code, Is.EqualTo(ExitCode.Done), readOnly.Output + readOnly.Error);
    }

    private static Snapshot WithPipeline()
    {
        var goToTable = new OpaqueAction("go to table 10") { NextTable = 10 };
        var intoPipeline = new FlowEntry(new Rule(1, Match.Any, new Treatment(goToTable)), Owner.Foreign);
        FlowEntry[] routes = [RouteTo(0, Pair.Hosts[0].Location.Port), RouteTo(1, Pair.PortTowards(0, 1))];
        return new Snapshot(Pair, [routes, [intoPipeline]]);
    }

    private static FlowEntry RouteTo(int host, uint port)
    {
        var match = new HostMatches(Pair).To(host);
        return new FlowEntry(new Rule(Priorities.DefaultRoute, match, Treatment.Forward(port)), Owner.Ours);
    }
}
