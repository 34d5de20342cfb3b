using System.Net;
using System.Net.Sockets;
using NorthboundTE.Core.Networks;
using NorthboundTE.Sandbox;

namespace NorthboundTE.Cli.Tests;

/// <summary>Each gives one message, the right exit code, and no write.</summary>
public sealed class BadInputTests
{
    [TestCase("plna", "unknown command 'plna'; did you mean 'plan'?")]
    [TestCase("plan --stratgy hifi", "unknown option '--stratgy'; did you mean '--strategy'?")]
    [TestCase("apply --sumary", "unknown option '--sumary'; did you mean '--summary'?")]
    [TestCase("plan", "name the network")]
    [TestCase("clear --yes", "name the controller")]
    [TestCase("trace h1", "'DST' missing")]
    [TestCase("plan --snapshot a --topology b", "give one")]
    [TestCase("plan --topology missing.yaml", "missing.yaml: no such file")]
    [TestCase("plan --config missing.yaml", "missing.yaml: no such file")]
    [TestCase("plan --topology DEMO --strategy hyrbid", "did you mean 'hybrid'?")]
    [TestCase("plan --topology DEMO --protect link", "--protect: unknown value 'link'; did you mean 'links'?")]
    [TestCase("sandbox --topology DEMO --group-table-size many", "--group-table-size: 'many' is not a number")]
    [TestCase("plan --topology DEMO --table-size many", "--table-size: 'many' is not a number")]
    [TestCase("plan --topology DEMO --demands a.csv --sflow 0", "not both")]
    [TestCase("plan --topology DEMO --out missing/next.plan", "cannot write missing/next.plan: no such folder")]
    [TestCase("plan --topology DEMO --demands today.csv --out ./today.csv", "would be overwritten")]
    [TestCase("trace web1 wbe2 --topology DEMO", "no host 'wbe2'; did you mean 'web2'?")]
    [TestCase("trace web1 web2 --topology DEMO --proto icmp --dst-port 80", "icmp has no ports")]
    [TestCase("compare --topology DEMO --strategies nothing", "no strategy 'nothing'")]
    [TestCase("compare --topology DEMO --strategies ecmp/exact", "ecmp has none")]
    [TestCase("generate fat-tree --out lab --size 3", "even")]
    [TestCase("generate fat-tree --out lab --degree 3", "--degree means nothing")]
    [TestCase("sandbox --topology DEMO --listen 127.0.0.1:0 --api onos,old", "--api: unknown value 'old'")]
    [TestCase("run --schedule hourly", "not a cron expression")]
    [TestCase("measure --pcap DEMO", "pcap")]
    public async Task A_mistake_on_the_command_line_is_named(string line, string message)
    {
        using var nbte = new CommandLine();

        var args = line.Split(' ').Select(word => word == "DEMO" ? Lab.TopologyPath : word);

        var outcome = await nbte.RunAsync([.. args]);

        outcome.AssertFailed(ExitCode.Error, message);
        Assert.That(outcome.Output, Is.Empty);
    }

    [TestCase("--password=hunter2")]
    [TestCase("--password", "hunter2")]
    [TestCase("--controller", "http://onos:hunter2@127.0.0.1:8181")]
    [TestCase("http://onos:hunter2@127.0.0.1:8181")]
    public async Task A_password_in_the_wrong_place_is_not_repeated(params string[] args)
    {
        using var nbte = new CommandLine();

        var outcome = await nbte.RunAsync(["plan", .. args]);

        outcome.AssertFailed(ExitCode.Error);
        Assert.That(outcome.Error, Does.Not.Contain("hunter2"));
    }

    [Test]
    public async Task A_controller_that_does_not_answer()
    {
        // Bound, so that the port is this test's own, but not listening.
        using var port = new Socket(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp);
        port.Bind(new IPEndPoint(IPAddress.Loopback, 0));
        using var nbte = new CommandLine();

        var outcome = await nbte.RunAsync("apply", "--yes", "--controller", $"http://{port.LocalEndPoint}");

        outcome.AssertFailed(ExitCode.Error, "Cannot reach", $"{port.LocalEndPoint}");
    }

    [Test]
    public async Task A_page_in_place_of_JSON()
    {
        await using var lab = await Lab.StartAsync();
        lab.Sandbox.Faults = _ => new Fault.Answer(200, "<html><body>Sign in</body></html>");

        await AssertApplyFailsAsync(lab, ExitCode.Error, "HTML page");
    }

    [Test]
    public async Task An_unknown_host_in_the_demands()
    {
        await using var lab = await Lab.StartAsync();
        lab.Nbte.Folder.Write("demands.csv", "src,dst,rate\n10.0.0.1,10.9.9.9,1Mbps\n");

        await AssertApplyFailsAsync(lab, ExitCode.Error, "demands.csv, line 2", "10.9.9.9");
    }

    [Test]
    public async Task A_partitioned_network()
    {
        await using var lab = await Lab.StartAsync();
        lab.CutLinks([.. Lab.Network.LinksFrom(0)]);

        await AssertApplyFailsAsync(lab, ExitCode.Refused, "seattle");
        await lab.Nbte.SucceedAsync("plan", "--allow-partition");
    }

    [Test]
    public async Task A_snapshot_of_OpenDaylight_into_one_of_ONOS()
    {
        var options = Lab.Quick with { Apis = SandboxApis.Onos | SandboxApis.OpenDaylight };
        await using var lab = await Lab.StartAsync(options);
        var folder = lab.Nbte.Folder.PathOf("today");
        await lab.Nbte.SucceedAsync("snapshot", folder, "--api", "onos");
        var saved = Directory.GetFiles(folder);

        var outcome = await lab.Nbte.RunAsync("snapshot", folder, "--api", "odl");

        outcome.AssertFailed(ExitCode.Error, "holds ONOS's replies");
        Assert.That(Directory.GetFiles(folder), Is.EquivalentTo(saved));
    }

    [Test]
    public async Task Tables_too_small_for_any_plan()
    {
        await using var lab = await Lab.StartAsync();
        lab.Nbte.Variables["NBTE_TABLE_SIZE"] = "6";

        await AssertApplyFailsAsync(lab, ExitCode.Refused, "6");
    }

    [Test]
    public async Task A_network_without_hosts_says_how_to_declare_them_and_that_works()
    {
        var noHostTracker = new OpenDaylightOptions { HostTracker = false };
        var options = Lab.Quick with { Apis = SandboxApis.OpenDaylight, OpenDaylight = noHostTracker };
        await using var lab = await Lab.StartAsync(options);
        await AssertApplyFailsAsync(lab, ExitCode.Error, "no hosts are known", "hosts: [{");

        var hosts = Lab.Network.Hosts.Select(Declare);
        var config = lab.Nbte.Folder.Write("nbte.yaml", string.Join('\n', hosts.Prepend("hosts:")));
        await lab.Nbte.SucceedAsync("apply", "--yes", "--config", config);

        Assert.That(lab.LostFlows(), Is.Zero);
    }

    private static string Declare(Host host)
    {
        var port = $"openflow:{host.Location.Switch + 1}/{host.Location.Port}";
        return $"- {{ mac: '{host.Mac}', ip: {host.Addresses[0]}, at: '{port}' }}";
    }

    private static async Task AssertApplyFailsAsync(Lab lab, ExitCode code, params string[] parts)
    {
        var outcome = await lab.Nbte.RunAsync("apply", "--yes");

        outcome.AssertFailed(code, parts);
        Assert.That(lab.Writes, Is.Empty);
    }
}
