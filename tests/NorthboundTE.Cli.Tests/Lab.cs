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

    public IEnumerable<SandboxRequest> Writes => Sandbox.Requests.Where(request => request.IsWrite);

    /// <summary>Without a reactive app to find the flows, nbte is given the demands file.</summary>
    public static async Task<Lab> StartAsync(SandboxOptions options = null, Snapshot start = null)
    {
        options ??= Quick;
        var lab = new Lab(
            await SandboxServer.StartAsync(
                start ?? Snapshot.Of(Network),
                start is null ? Demands : Demands.None,
                options
            )
        );
        lab.Nbte.Variables["NBTE_CONTROLLER"] = lab.Sandbox.Url.ToString();
        lab.Nbte.Variables["NBTE_SAMPLE"] = "100ms";
        lab.Nbte.Variables["NBTE_DEMANDS"] = options.Reactive ? "" : lab.Nbte.Folder.Write("demands.csv", Csv(Demands));
        return lab;
    }

    /// <summary>A lab whose first plan is in place, with its requests forgotten.</summary>
    public static async Task<Lab> AppliedAsync(SandboxOptions options = null)
    {
        var lab = await StartAsync(options);
        await using var apply = lab.Nbte.Start("apply", "--yes");
        await lab.PollUntilDoneAsync(apply);
        Assert.That((await apply.Finished).Code, Is.EqualTo(ExitCode.Done), apply.Error);
        lab.Sandbox.ClearRequests();
        return lab;
    }

    /// <summary>Each flow swells or shrinks by 2% a step.</summary>
    public static Demands Drifted(int steps) =>
        new([
            .. Demands.Flows.Select(
                (flow, index) => flow with { Rate = flow.Rate * Math.Pow(index % 2 == 0 ? 0.98 : 1.02, steps) }
            ),
        ]);

    public static string AddressOf(int host) => $"{Network.Hosts[host].Addresses[0]}";

    /// <summary>By address, as OpenDaylight has no names for hosts.</summary>
    public static string Csv(Demands demands) =>
        string.Join(
            '\n',
            demands
                .Flows.Select(flow => $"{AddressOf(flow.Source)},{AddressOf(flow.Destination)},{flow.Rate}")
                .Prepend("src,dst,rate")
        );

    /// <summary>The flows that the rules now on the switches do not deliver.</summary>
    public int LostFlows()
    {
        var dataplane = new Dataplane(Sandbox.State());
        return Demands.Flows.Count(flow => dataplane.Walk(flow).Fate != Fate.Delivered);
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
