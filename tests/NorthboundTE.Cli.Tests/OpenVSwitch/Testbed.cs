using System.Globalization;
using System.Net;
using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Core.Verification;
using NorthboundTE.Sandbox;
using NorthboundTE.Testing;

namespace NorthboundTE.Cli.Tests.OpenVSwitch;

/// <summary>A sandbox on Open vSwitch, and real traffic between its hosts.</summary>
internal sealed class Testbed(SandboxServer server, (string User, string Password) account) : IAsyncDisposable
{
    private readonly List<Job> _jobs = [];
    private readonly List<Pings> _pings = [];
    private readonly List<UdpFlow> _flows = [];

    public CommandLine Nbte { get; } =
        new()
        {
            Variables =
            {
                ["NBTE_CONTROLLER"] = $"{server.Url}",
                ["NBTE_USER"] = account.User,
                ["NBTE_PASSWORD"] = account.Password,
            },
        };

    public SandboxServer Server => server;

    public OpenVSwitchSite Site => server.OpenVSwitch;

    public static void RequireTools()
    {
        string[] programs = ["ovs-vswitchd", "ip", "ethtool", "ping", "iperf3"];
        foreach (var program in programs)
        {
            Tools.Require(program);
        }

        Tools.RequireRoot();
    }

    public static Task<Testbed> StartAsync(Network network, SandboxOptions options = null) =>
        StartAsync(Snapshot.Of(network), options);

    public static async Task<Testbed> StartAsync(Snapshot snapshot, SandboxOptions options = null)
    {
        RequireTools();
        options = (options ?? new SandboxOptions()) with
        {
            Dataplane = SandboxDataplane.OpenVSwitch,
            Poll = TimeSpan.FromMilliseconds(100),
        };
        var sandbox = await SandboxServer.StartAsync(snapshot, Demands.None, options);
        var stockAccount = options.Apis == SandboxApis.Onos ? ("onos", "rocks") : ("admin", "admin");
        return new Testbed(sandbox, stockAccount);
    }

    /// <summary>Applies a plan for these rows of <c>src,dst,rate</c>.</summary>
    public Task<Outcome> ApplyAsync(IEnumerable<string> demands, params object[] options)
    {
        var file = Nbte.Folder.Write("demands.csv", string.Join('\n', demands.Prepend("src,dst,rate")));
        return Nbte.SucceedAsync(["apply", "--yes", "--demands", file, .. options]);
    }

    /// <summary>The way that a packet between two hosts takes through the rules now on the switches.</summary>
    public Journey Route(int from, int to)
    {
        var state = server.State();
        return new Dataplane(state).Walk(state.Network.Flow(from, to));
    }

    /// <summary>Returns once the first reply has come.</summary>
    public async Task<Pings> PingAsync(int from, int to, int perSecond = 50)
    {
        var interval = (1.0 / perSecond).ToString(CultureInfo.InvariantCulture);
        var pings = new Pings(Start(from, "ping", "-n", "-i", interval, AddressOf(to)));
        _pings.Add(pings);
        await pings.KeepFlowingAsync(replies: 1);
        return pings;
    }

    /// <summary>Sends UDP from and to <paramref name="port"/>, and returns once it arrives.</summary>
    public async Task<UdpFlow> SendAsync(int from, int to, int port, long bitsPerSecond)
    {
        var receiver = Start(to, "iperf3", "--server", "--port", port, "--interval", "0.1", "--forceflush");
        await receiver.UntilAsync(output => output.Contains("listening", StringComparison.Ordinal));

        object[] ends = ["--client", AddressOf(to), "--port", port, "--cport", port];
        object[] traffic = ["--udp", "--bitrate", bitsPerSecond, "--length", UdpFlow.Payload];
        Start(from, ["iperf3", .. ends, .. traffic, "--time", 600, "--interval", 0]);

        var flow = new UdpFlow(receiver);
        _flows.Add(flow);
        await flow.KeepFlowingAsync(datagrams: 1);
        return flow;
    }

    /// <summary>
    /// Checks all the pings and flows so far. A switch's port queues only about 90 large frames, so tests that call
    /// this keep below a megabit a second: the machine must then stall for a second to lose one.
    /// </summary>
    public async Task AssertNothingLostAsync()
    {
        var mishandledPings = Task.WhenAll(_pings.Select(pings => pings.MishandledAsync()));
        var lostDatagrams = Task.WhenAll(_flows.Select(flow => flow.LostAsync()));
        await Task.WhenAll(mishandledPings, lostDatagrams);

        var sockets = await Job.RunAsync("ss", "--net", Site.Namespace, "--packet", "--all", "--memory");
        var queues = $"A count after 'd' shows a queue that overflowed:\n{sockets}";
        Assert.That(await mishandledPings, Is.Not.Empty.And.All.Empty, queues);
        Assert.That(await lostDatagrams, Has.None.Not.Zero, queues);
    }

    public Task<string> TraceAsync(int @switch, string packet)
    {
        var bridge = OpenVSwitchSite.Bridge(@switch);
        return Job.RunAsync("env", $"OVS_RUNDIR={Site.Folder}", "ovs-appctl", "ofproto/trace", bridge, packet);
    }

    public ValueTask DisposeAsync()
    {
        foreach (var job in _jobs)
        {
            job.Dispose();
        }

        Nbte.Dispose();
        return server.DisposeAsync();
    }

    private IPAddress AddressOf(int host) => server.State().Network.Hosts[host].Addresses[0];

    /// <summary>Runs at a high priority, so that a busy machine does not overflow a receiver's socket.</summary>
    private Job Start(int host, params object[] command)
    {
        var job = new Job(["nice", "-n", "-10", "ip", "netns", "exec", Site.HostNamespace(host), .. command]);
        _jobs.Add(job);
        return job;
    }
}
