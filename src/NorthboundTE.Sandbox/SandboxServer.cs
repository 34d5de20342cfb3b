using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Sandbox.Control;
using NorthboundTE.Sandbox.Fabrics;
using NorthboundTE.Sandbox.Fabrics.Model;
using NorthboundTE.Sandbox.Fabrics.OpenVSwitch;
using NorthboundTE.Sandbox.Http;
using NorthboundTE.Sandbox.Onos;
using NorthboundTE.Sandbox.OpenDaylight;

namespace NorthboundTE.Sandbox;

/// <summary>
/// A stand-in controller with a network behind it, and the means to make things go wrong.
/// Switches, links and hosts keep the index that they had in the starting snapshot.
/// </summary>
public sealed class SandboxServer : IAsyncDisposable
{
    private readonly Controller _controller;
    private readonly WebServer _web;

    private SandboxServer(Controller controller, WebServer web)
    {
        _controller = controller;
        _web = web;
    }

    /// <summary>Scheme, address and port, with no path.</summary>
    public Uri Url => _web.Url;

    /// <summary>Null with the model dataplane.</summary>
    public OpenVSwitchSite? OpenVSwitch { get; private init; }

    /// <summary>
    /// Asked about each request before it is served, perhaps on several threads at once. Null means no fault.
    /// </summary>
    public Func<SandboxRequest, Fault?>? Faults
    {
        get => _web.Faults;
        set => _web.Faults = value;
    }

    /// <summary>
    /// Changes how our rules on the switches are listed, as some drivers do. Null lists them as they are.
    /// </summary>
    public Func<Rule, Rule>? ListOurRulesAs
    {
        get => _controller.ListOurRulesAs;
        set => _controller.ListOurRulesAs = value;
    }

    /// <summary>The latest 10,000 requests, oldest first, faulted ones included.</summary>
    public IReadOnlyList<SandboxRequest> Requests => _web.Log.Recent();

    /// <summary>
    /// By the time the port accepts connections, the traffic has its reactive rules and they have counters.
    /// </summary>
    /// <exception cref="InputException">
    /// An option is out of range, the address is in use, or the dataplane cannot be built.
    /// </exception>
    public static async Task<SandboxServer> StartAsync(
        Snapshot snapshot,
        Demands demands,
        SandboxOptions options,
        CancellationToken cancellation = default
    )
    {
        options.Validate();

        var wiring = new Wiring(snapshot.Network, options);
        var fabric = await StartFabricAsync(wiring.Physical, options, cancellation);
        var controller = new Controller(wiring, fabric, options);
        try
        {
            controller.Start(snapshot, demands);
            var web = await WebServer.StartAsync(CreateApis(controller, options), options, cancellation);
            return new SandboxServer(controller, web) { OpenVSwitch = (fabric as OpenVSwitchFabric)?.Site };
        }
        catch
        {
            await controller.DisposeAsync();
            throw;
        }
    }

    /// <summary>
    /// The working links, and the rules and groups that are on the switches, whatever the controller has seen of them.
    /// </summary>
    public Snapshot State() => _controller.TrueState();

    public void ClearRequests() => _web.Log.Clear();

    /// <summary>Polls the switches now, ahead of the timer.</summary>
    public void Poll() => _controller.Poll();

    /// <summary>Cuts the cable, in both directions.</summary>
    public void CutLink(int link) => _controller.Rewire(wiring => wiring.SetCable(link, up: false));

    public void RestoreLink(int link) => _controller.Rewire(wiring => wiring.SetCable(link, up: true));

    /// <summary>Breaks the control channel. The switch goes on forwarding by the rules that it has.</summary>
    public void DisconnectSwitch(int @switch) =>
        _controller.Rewire(wiring => wiring.SetConnected(@switch, connected: false));

    public void ReconnectSwitch(int @switch) =>
        _controller.Rewire(wiring => wiring.SetConnected(@switch, connected: true));

    /// <summary>Plugs in a host, making its port if need be. It takes the next index.</summary>
    public void AddHost(Host host) => _controller.Rewire(wiring => wiring.AddHost(host));

    public void MoveHost(int host, SwitchPort to) => _controller.Rewire(wiring => wiring.MoveHost(host, to));

    /// <summary>Takes the host's ports down. The controller drops the host, and its traffic stops.</summary>
    public void UnplugHost(int host) => _controller.Rewire(wiring => wiring.SetPlugged(host, plugged: false));

    /// <summary>Brings the host's ports back up, and the controller learns the host again.</summary>
    public void ReplugHost(int host) => _controller.Rewire(wiring => wiring.SetPlugged(host, plugged: true));

    /// <summary>Sets how much of the topology the controller lists. The network itself stays as it is.</summary>
    public void SetDiscovery(DiscoveryStage stage) => _controller.Rewire(wiring => wiring.SetDiscovery(stage));

    /// <summary>
    /// A <see cref="Restart"/>, after which each <see cref="DiscoveryStage"/> lasts for the given time.
    /// </summary>
    public async Task RestartAsync(TimeSpan eachStage, CancellationToken cancellation = default)
    {
        SetDiscovery(DiscoveryStage.SwitchesOnly);
        Restart();
        foreach (var stage in Enum.GetValues<DiscoveryStage>().Skip(1))
        {
            await Task.Delay(eachStage, _controller.Time, cancellation);
            SetDiscovery(stage);
        }
    }

    /// <summary>
    /// Polls no longer read the switch's rules, as when it holds one that the controller cannot decode. The switch
    /// still takes writes, and its port counters and its count of rules stay current.
    /// </summary>
    public void FreezeRuleStatistics(int @switch) => _controller.SetRulesFrozen(@switch, frozen: true);

    public void ResumeRuleStatistics(int @switch) => _controller.SetRulesFrozen(@switch, frozen: false);

    /// <summary>Empties OpenDaylight's config store, and leaves the rules on the switches.</summary>
    public void LoseConfigStore() => _controller.LoseConfig();

    /// <summary>
    /// The controller forgets every rule, group and app, purges the switches, and installs its stock rules again.
    /// </summary>
    public void Restart() => _controller.Restart();

    /// <summary>Replaces the model's traffic. Open vSwitch carries only the packets that its hosts send.</summary>
    public void SetDemands(Demands demands) =>
        _controller.ChangeFabric(fabric => fabric.SetDemands(demands, _controller.Now));

    /// <summary>Writes a rule as another app would.</summary>
    public void AddForeignRule(int @switch, Rule rule, string app = AppNames.Other) =>
        _controller.Add(@switch, [_controller.NewRule(@switch, rule, app)]);

    /// <summary>
    /// Changes the table's real size, of which ONOS's API says nothing. Entries beyond it stay, and new ones are
    /// refused.
    /// </summary>
    public void SetTableSize(int @switch, int size) => _controller.Rewire(wiring => wiring.SetTableSize(@switch, size));

    /// <summary>Changes how many groups a switch takes. Groups beyond that stay, and new ones are refused.</summary>
    public void SetGroupTableSize(int @switch, int size) =>
        _controller.Rewire(wiring => wiring.SetGroupTableSize(@switch, size));

    /// <summary>
    /// From now on, each of the model's counters gains up to this share too much or too little at each poll.
    /// </summary>
    public void SetCounterNoise(double share, int seed = 0) =>
        _controller.ChangeFabric(fabric => (fabric as ModelFabric)?.SetNoise(share, seed));

    public async ValueTask DisposeAsync()
    {
        await _web.DisposeAsync();
        await _controller.DisposeAsync();
    }

    private static async Task<IFabric> StartFabricAsync(
        Network network,
        SandboxOptions options,
        CancellationToken cancellation
    )
    {
        if (options.Dataplane == SandboxDataplane.OpenVSwitch)
        {
            return await OpenVSwitchFabric.StartAsync(network, options, cancellation);
        }

        return new ModelFabric(network);
    }

    private static List<IApi> CreateApis(Controller controller, SandboxOptions options)
    {
        var apis = new List<IApi>();
        if (options.Apis.HasFlag(SandboxApis.Onos))
        {
            apis.Add(new OnosApi(controller, options));
        }

        if (options.Apis.HasFlag(SandboxApis.OpenDaylight))
        {
            apis.Add(new RestconfApi(controller, options.OpenDaylight));
        }

        return apis;
    }
}
