using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Core.Verification;
using NorthboundTE.Formats.Topologies;
using NorthboundTE.Formats.Traffic;
using NorthboundTE.Sandbox;
using NorthboundTE.Testing;

namespace NorthboundTE.Cli.Tests;

/// <summary>A sandbox that serves the demo's network, and an nbte whose variables point at it.</summary>
internal sealed class Lab : IAsyncDisposable
{
    public const int SeattleToDenver = 0;
    public const int DenverToChicago = 2;

    public static readonly string TopologyPath = Repository.PathOf("topologies/demo.yaml");
    public static readonly string DemandsPath = Repository.PathOf("topologies/demo.csv");
    public static readonly Network Network = TopologyFile.Read(TopologyPath).Network;
    public static readonly Demands Demands = DemandsFile.Read(DemandsPath, Network);

    /// <summary>With no reactive app, only nbte's rules carry traffic.</summary>
    public static readonly SandboxOptions Quick = new() { Poll = TimeSpan.FromMilliseconds(20), Reactive = false };

    /// <summary>Rules reach the switches, but are confirmed only when the test polls.</summary>
    public static readonly SandboxOptions Unpolled = Quick with { Poll = TimeSpan.FromDays(1) };

    private Lab(SandboxServer sandbox) => Sandbox = sandbox;

    public SandboxServer Sandbox { get; }

    public CommandLine Nbte { get; } = new();

    public int OurRules => Sandbox.State().OurRules().Count;

    public int Groups => Sandbox.State().Groups.Values.Sum(groups => groups.Count);

    public IEnumerable<SandboxRequest> Writes => Sandbox.Requests.Where(request => request.IsWrite);

    /// <summary>Without a reactive app to find the flows, nbte is given the demands file.</summary>
    public static async Task<Lab> StartAsync(SandboxOptions options = null, Snapshot start = null)
    {
        options ??= Quick;
        var traffic = start is null ? Demands : Demands.None;
        var sandbox = await SandboxServer.StartAsync(start ?? Snapshot.Of(Network), traffic, options);

        var lab = new Lab(sandbox);
        lab.Nbte.Variables["NBTE_CONTROLLER"] = lab.Sandbox.Url.ToString();
        lab.Nbte.Variables["NBTE_SAMPLE"] = "100ms";
        lab.Nbte.Variables["NBTE_DEMANDS"] = options.Reactive ? "" : lab.Nbte.Folder.Write("demands.csv", Csv(Demands));
        return lab;
    }

    /// <summary>A lab whose first plan is in place, with its requests forgotten.</summary>
    public static async Task<Lab> AppliedAsync(SandboxOptions options = null, string protect = "auto")
    {
        var lab = await StartAsync(options);
        await using var apply = lab.Nbte.Start("apply", "--yes", "--protect", protect);
        await lab.PollUntilDoneAsync(apply);
        Assert.That((await apply.Finished).Code, Is.EqualTo(ExitCode.Done), apply.Error);
        lab.Sandbox.ClearRequests();
        return lab;
    }

    /// <summary>A lab whose rules have no backups, so that a cut loses traffic. Later plans protect as usual.</summary>
    public static Task<Lab> ExposedAsync(SandboxOptions options = null) => AppliedAsync(options, protect: "off");

    /// <summary>Each flow swells or shrinks by 2% a step.</summary>
    public static Demands Drifted(int steps)
    {
        return new Demands([.. Demands.Flows.Select(Drift)]);

        Flow Drift(Flow flow, int index)
        {
            var factor = int.IsEvenInteger(index) ? 0.98 : 1.02;
            return flow with { Rate = flow.Rate * Math.Pow(factor, steps) };
        }
    }

    public static string AddressOf(int host) => $"{Network.Hosts[host].Addresses[0]}";

    /// <summary>A demands file that names hosts by address, as OpenDaylight has no names for them.</summary>
    public static string Csv(Demands demands)
    {
        var rows = demands.Flows.Select(flow => $"{AddressOf(flow.Source)},{AddressOf(flow.Destination)},{flow.Rate}");
        return string.Join('\n', rows.Prepend("src,dst,rate"));
    }

    /// <summary>The number of flows that the rules now on the switches do not deliver.</summary>
    public int LostFlows(Func<Flow, bool> among = null)
    {
        var dataplane = new Dataplane(Sandbox.State());
        var flows = among is null ? Demands.Flows : Demands.Flows.Where(among);
        return flows.Count(flow => dataplane.Walk(flow).Fate != Fate.Delivered);
    }

    public void CutLinks(params IEnumerable<int> links)
    {
        foreach (var link in links)
        {
            Sandbox.CutLink(link);
        }
    }

    public Task PollUntilDoneAsync(RunningCommand command) =>
        command.UntilAsync(() =>
        {
            Sandbox.Poll();
            return command.Finished.IsCompleted;
        });

    public async ValueTask DisposeAsync()
    {
        await Sandbox.DisposeAsync();
        Nbte.Dispose();
    }
}
