using System.Net.Sockets;
using System.Threading.Channels;
using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Sandbox.Control;
using NorthboundTE.Sandbox.Fabrics.OpenVSwitch.OpenFlow;
using NorthboundTE.Sandbox.Groups;

namespace NorthboundTE.Sandbox.Fabrics.OpenVSwitch;

/// <summary>Real switches, driven over OpenFlow 1.3. Their traffic is whatever the hosts send.</summary>
internal sealed class OpenVSwitchFabric : IFabric
{
    /// <summary>Like a real controller's, the queue of packets drops those that it cannot keep up with.</summary>
    private const int PacketQueueLength = 10_000;

    private readonly Daemons _daemons;
    private readonly EmulatedNetwork _emulated;
    private readonly List<Bridge> _bridges = [];
    private readonly Channel<PuntedPacket> _packets = Channel.CreateBounded<PuntedPacket>(PacketQueueLength);
    private readonly Task _forwarding;
    private SFlowRelay? _sFlow;

    private OpenVSwitchFabric(Daemons daemons)
    {
        _daemons = daemons;
        _emulated = new EmulatedNetwork(daemons);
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
        var daemons = await Daemons.StartAsync(cancellation);
        var fabric = new OpenVSwitchFabric(daemons);
        try
        {
            await fabric.BuildAsync(network, options, cancellation);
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

    public void Remove(int @switch, IReadOnlyList<EntryKey> keys) => _bridges[@switch].Remove(keys);

    public bool AddGroup(int @switch, SwitchGroup group) => _bridges[@switch].AddGroup(group);

    public bool ModifyGroup(int @switch, SwitchGroup group) => _bridges[@switch].ModifyGroup(group);

    public void DeleteGroup(int @switch, uint id) => _bridges[@switch].DeleteGroup(id);

    public SwitchReading Read(int @switch) => _bridges[@switch].Read();

    public void Rewire(Network network) => _emulated.Update(network);

    public void SetDemands(Demands demands, DateTimeOffset since) { }

    public void Advance(DateTimeOffset now) { }

    public async ValueTask DisposeAsync()
    {
        _packets.Writer.TryComplete();
        foreach (var bridge in _bridges)
        {
            bridge.Dispose();
        }

        await _daemons.DisposeAsync();
        if (_sFlow is not null)
        {
            await _sFlow.DisposeAsync();
        }

        await _forwarding;
    }

    private async Task BuildAsync(Network network, SandboxOptions options, CancellationToken cancellation)
    {
        _emulated.Build(network, cancellation);
        for (var @switch = 0; @switch < network.Switches.Count; @switch++)
        {
            _bridges.Add(Connect(@switch));
        }

        if (options.SFlowTarget is { } target)
        {
            _sFlow = await SFlowRelay.StartAsync(Site.Namespace, target, cancellation);
            _emulated.EnableSFlow(_sFlow.Collector, options.SFlowSampling);
        }
    }

    private Bridge Connect(int @switch)
    {
        var socket = Path.Combine(Site.Folder, $"{PortNames.Bridge(@switch)}.mgmt");
        try
        {
            return new Bridge(socket, Enqueue);
        }
        catch (Exception error) when (error is SocketException or IOException or ArgumentOutOfRangeException)
        {
            // An argument out of range is a path too long for a socket.
            var reason = error.Message.ReplaceLineEndings(" ");
            throw new InputException($"The sandbox cannot reach Open vSwitch at {socket}: {reason}", error);
        }

        void Enqueue(Bridge bridge, uint port, byte[] frame) =>
            _packets.Writer.TryWrite(new PuntedPacket(bridge, new SwitchPort(@switch, port), frame));
    }

    /// <summary>
    /// Runs off the bridges' own threads, which must stay free to read the replies that a new rule waits for.
    /// </summary>
    private async Task ForwardAsync()
    {
        await foreach (var packet in _packets.Reader.ReadAllAsync())
        {
            try
            {
                Forward(packet);
            }
            catch (IOException)
            {
                // The switch has died, which the next poll will find.
            }
        }
    }

    private void Forward(PuntedPacket packet)
    {
        if (Frames.HeadersOf(packet.Frame) is not { } headers)
        {
            return;
        }

        var outPort = PacketIn(packet.Arrival, headers);
        if (outPort is not null)
        {
            packet.Bridge.SendPacket(packet.Arrival.Port, outPort.Value, packet.Frame);
        }
    }

    private readonly record struct PuntedPacket(Bridge Bridge, SwitchPort Arrival, byte[] Frame);
}
