using NorthboundTE.Controllers.Applying;
using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Plans;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Settings;
using NorthboundTE.Core.Staging;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Sandbox;
using NorthboundTE.Testing;

namespace NorthboundTE.Controllers.Tests.Support;

public enum Dialect
{
    Onos,
    OdlRests,
    OdlRestconf,
    OdlWithoutPatch,
    OdlLegacy,
}

/// <summary>A sandbox that polls quickly, and a client connected to it.</summary>
internal sealed class Rig(SandboxServer server, IController controller) : IAsyncDisposable
{
    /// <summary>For applies that are to succeed: a busy machine must not look like a switch that refuses.</summary>
    public static ApplyOptions Patient { get; } =
        new() { FirstPoll = TimeSpan.FromMilliseconds(5), LongestPoll = TimeSpan.FromMilliseconds(40) };

    public static ApplyOptions Impatient { get; } =
        Patient with
        {
            ConfirmTimeout = TimeSpan.FromMilliseconds(300),
            StopGrace = TimeSpan.FromMilliseconds(50),
        };

    public SandboxServer Server => server;

    public IController Controller => controller;

    public static SandboxOptions SandboxFor(Dialect dialect) =>
        new()
        {
            Apis = dialect == Dialect.Onos ? SandboxApis.Onos : SandboxApis.OpenDaylight,
            Poll = TimeSpan.FromMilliseconds(20),
            Reactive = false,
            OpenDaylight = new OpenDaylightOptions
            {
                Generation = dialect switch
                {
                    Dialect.OdlLegacy => RestconfGeneration.Legacy,
                    Dialect.OdlRestconf => RestconfGeneration.Restconf,
                    _ => RestconfGeneration.Rests,
                },
                YangPatch = dialect != Dialect.OdlWithoutPatch,
            },
        };

    public static ControllerOptions ClientOf(params string[] urls) =>
        new(urls) { RetryDelay = TimeSpan.FromMilliseconds(1), StatisticsPatience = TimeSpan.Zero };

    public static Task<SandboxServer> ServeAsync(
        SandboxOptions options,
        Network network = null,
        Demands demands = null
    ) => SandboxServer.StartAsync(Snapshot.Of(network ?? TestNetworks.Ring(4)), demands ?? Demands.None, options);

    public static async Task<Rig> StartAsync(SandboxOptions options, Network network = null, Demands demands = null)
    {
        var server = await ServeAsync(options, network, demands);
        return new Rig(server, await Controllers.Controller.ConnectAsync(ClientOf(server.Url.ToString())));
    }

    /// <summary>A default route for a made-up host.</summary>
    public static Rule Route(int host, uint port = 1)
    {
        var mac = new MacAddress(0x200 + (ulong)host);
        return new Rule(Priorities.DefaultRoute, Match.Any.WithEthDst(mac), Treatment.Forward(port));
    }

    /// <summary>So that a change is confirmed by the first look, however late the sandbox's timer runs.</summary>
    public void PollOnEveryRequest() =>
        server.Faults = _ =>
        {
            server.Poll();
            return null;
        };

    /// <summary>Applies stages whose switches are given by index.</summary>
    public async Task<ApplyOutcome> ApplyAsync(
        Change[][] stages,
        ApplyOptions options = null,
        Action<ApplyProgress> onProgress = null,
        Snapshot planned = null,
        CancellationToken abandon = default,
        CancellationToken stop = default
    )
    {
        if (options == Impatient)
        {
            PollOnEveryRequest();
        }

        var snapshot = planned ?? await controller.ReadAsync(CancellationToken.None);
        var switches = snapshot.Network.Switches;
        var named = stages.Select(changes => new Stage([.. changes.Select(ById)])).ToList();
        var applier = new Applier(controller, options ?? Patient, TimeProvider.System);
        return await applier.ApplyAsync(snapshot, named, new SynchronousProgress(onProgress), abandon, stop);

        RuleChange ById(Change change) => new(switches[change.Switch].Id, change.Old, change.New);
    }

    /// <summary>The stages from the network as it is now to one with just these rules of ours.</summary>
    public async Task<IReadOnlyList<Stage>> StagesToAsync(params IEnumerable<(int Switch, Rule Rule)> wanted)
    {
        var current = await controller.ReadAsync();
        var rules = new RuleSet(current.Tables.Count);
        foreach (var (@switch, rule) in wanted)
        {
            rules.Add(@switch, rule);
        }

        return Stager.Order(current, current.With(rules), Demands.None, new PlanSettings());
    }

    /// <summary>Applies stages as a plan has them, against the network as it is now.</summary>
    public async Task<ApplyOutcome> ApplyPlanAsync(IReadOnlyList<Stage> stages, ApplyOptions options = null)
    {
        var snapshot = await controller.ReadAsync();
        return await new Applier(controller, options ?? Patient, TimeProvider.System).ApplyAsync(snapshot, stages);
    }

    /// <summary>What is really on the switches at our priorities, whoever the sandbox takes the owner to be.</summary>
    public List<(int Switch, Rule Rule)> Installed()
    {
        var entries = server.State().EntriesBySwitch();
        var rules = entries.Select(on => (on.Switch, on.Entry.Rule));
        return [.. rules.Where(on => on.Rule.Priority is > Priorities.Reactive and <= Priorities.Highest)];
    }

    public List<SandboxRequest> Writes() => [.. server.Requests.Where(request => request.IsWrite)];

    public async ValueTask DisposeAsync()
    {
        controller.Dispose();
        await server.DisposeAsync();
    }

    public sealed class SynchronousProgress(Action<ApplyProgress> report) : IProgress<ApplyProgress>
    {
        public void Report(ApplyProgress value) => report?.Invoke(value);
    }
}
