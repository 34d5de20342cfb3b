using NorthboundTE.Controllers.Applying;
using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Plans;
using NorthboundTE.Core.Rules;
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
    /// <summary>For applies that are meant to succeed: a busy machine must not look like a switch that refuses.</summary>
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
    public static Rule Route(int host, uint port = 1) =>
        new(
            Priorities.DefaultRoute,
            Match.Any.WithEthDst(new MacAddress(0x200 + (ulong)host)),
            Treatment.Forward(port)
        );

    /// <summary>So that a change is confirmed by the first look, however late the sandbox's timer runs.</summary>
    public void PollOnEveryRequest() =>
        server.Faults = _ =>
        {
            server.Poll();
            return null;
        };

    /// <summary>Applies stages whose switches are given by index.</summary>
    public async Task<ApplyOutcome> ApplyAsync(
        (int Switch, Rule Old, Rule New)[][] stages,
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
        Stage[] named =
        [
            .. stages.Select(stage => new Stage([
                .. stage.Select(change => new RuleChange(
                    snapshot.Network.Switches[change.Switch].Id,
                    change.Old,
                    change.New
                )),
            ])),
        ];
        return await new Applier(controller, options ?? Patient, TimeProvider.System).ApplyAsync(
            snapshot,
            named,
            new AtOnce(onProgress),
            abandon,
            stop
        );
    }

    /// <summary>What is really on the switches at our priorities, whoever the sandbox takes the owner to be.</summary>
    public List<(int Switch, Rule Rule)> Installed() =>
        [
            .. server
                .State()
                .Tables.SelectMany(
                    (table, @switch) =>
                        table
                            .Where(entry => entry.Rule.Priority is > Priorities.Reactive and <= Priorities.Highest)
                            .Select(entry => (@switch, entry.Rule))
                ),
        ];

    public async ValueTask DisposeAsync()
    {
        controller.Dispose();
        await server.DisposeAsync();
    }

    private sealed class AtOnce(Action<ApplyProgress> report) : IProgress<ApplyProgress>
    {
        public void Report(ApplyProgress value) => report?.Invoke(value);
    }
}
