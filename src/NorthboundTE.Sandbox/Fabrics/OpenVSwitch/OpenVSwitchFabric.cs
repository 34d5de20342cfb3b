using System.Net.Sockets;
using System.Threading.Channels;
using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Sandbox.Control;
using NorthboundTE.Sandbox.Fabrics.OpenVSwitch.OpenFlow;

namespace NorthboundTE.Sandbox.Fabrics.OpenVSwitch;

/// <summary>Real switches, driven over OpenFlow 1.3. Their traffic is whatever the hosts send.</summary>
internal sealed class OpenVSwitchFabric : IFabric
{
    private readonly Daemons _daemons;
    private readonly Rack _rack;
    private readonly List<Bridge> _bridges = [];

    // Like a real controller's, the queue drops what it cannot keep up with.
    private readonly Channel<(Bridge Bridge, SwitchPort Arrival, byte[] Frame)> _packets = Channel.CreateBounded<(
        Bridge,
        SwitchPort,
        byte[]
    )>(10_000);
    private readonly Task _forwarding;
    private SFlowRelay? _sFlow;

    private OpenVSwitchFabric(Daemons daemons)
    {
        (_daemons, _rack) = (daemons, new Rack(daemons));
        _forwarding = ForwardAsync();
    }

    public OpenVSwitchSite Site => _daemons.Site;

    public Func<SwitchPort, Headers, uint?> PacketIn { private get; set; } = (_, _) => null;

    public static async Task<OpenVSwitchFabric> StartAsync(
        Network network,
        SandboxOptions options,
        CancellationToken cancellation
    )
    {
        var fabric = new OpenVSwitchFabric(await Daemons.StartAsync(cancellation));
        try
        {
            fabric._rack.Build(network, cancellation);
            fabric._bridges.AddRange(network.Switches.Select((_, index) => fabric.Connect(index)));
            if (options.SFlowTarget is { } target)
            {
                fabric._sFlow = await SFlowRelay.StartAsync(fabric.Site.Namespace, target, cancellation);
                fabric._rack.Sample(fabric._sFlow.Inlet, options.SFlowSampling);
            }

            return fabric;
        }
        catch
        {
            await fabric.DisposeAsync();
            throw;
        }
    }

    public IReadOnlyList<AppRule> Install(int @switch, IReadOnlyList<AppRule> rules) =>
        _bridges[@switch].Install(rules);

    public void Remove(int @switch, IReadOnlyList<Slot> slots) => _bridges[@switch].Remove(slots);

    public SwitchReading Read(int @switch) => _bridges[@switch].Read();

    public void Rewire(Network network) => _rack.Update(network);

    public void Carry(Demands demands, DateTimeOffset since) { }

    public void Advance(DateTimeOffset now) { }

    public async ValueTask DisposeAsync()
    {
        _packets.Writer.TryComplete();
        _bridges.ForEach(bridge => bridge.Dispose());
        await _daemons.DisposeAsync();
        await (_sFlow?.DisposeAsync() ?? ValueTask.CompletedTask);
        await _forwarding;
    }

    private Bridge Connect(int @switch)
    {
        var socket = Path.Combine(Site.Folder, $"{PortNames.Bridge(@switch)}.mgmt");
        try
        {
            return new Bridge(socket, (bridge, port, frame) =>
                _packets.Writer.TryWrite((bridge, new SwitchPort(@switch, port), frame))
            );
        }
        catch (Exception error) when (error is SocketException or IOException or ArgumentOutOfRangeException)
        {
            // The last is a path too long for a socket.
            throw new InputException(
                $"The sandbox cannot reach Open vSwitch at {socket}: {error.Message.ReplaceLineEndings(" ")}",
                error
            );
        }
    }

    /// <summary>Off the bridges' own threads, which must stay free to read the replies that a new rule waits for.</summary>
    private async Task ForwardAsync()
    {
        await foreach (var (bridge, arrival, frame) in _packets.Reader.ReadAllAsync())
        {
            try
            {
                if (Frames.HeadersOf(frame) is { } headers && PacketIn(arrival, headers) is { } port)
                {
                    bridge.SendPacket(arrival.Port, port, frame);
                }
            }
            catch (IOException)
            {
                // The switch has died, which the next poll will find.
            }
        }
    }
}
