using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Sandbox.Control;

namespace NorthboundTE.Sandbox.Fabrics.Model;

/// <summary>
/// Switches without packets. Walking each flow through the tables gives every counter a rate, which holds until something changes.
/// The walk waits for the next <see cref="Advance"/>, so a thousand writes between two polls cost one.
/// </summary>
internal sealed class ModelFabric : IFabric
{
    private readonly ModelSwitch[] _switches;
    private readonly IReadOnlyList<Link> _allLinks;
    private readonly HashSet<SwitchPort> _portsDown = [];
    private readonly Queue<(Headers Packet, SwitchPort At)> _inFlight = new();
    private Network _network;
    private Demands _demands = Demands.None;
    private DateTimeOffset? _clock;
    private TimeSpan _uptime;
    private DateTimeOffset _demandsSince;
    private double _nextStartOrEnd;
    private bool _stale;
    private (double Share, Random Source)? _noise;

    public ModelFabric(Network network)
    {
        (_network, _allLinks) = (network, network.Links);
        _switches = [.. network.Switches.Select(_ => new ModelSwitch())];
        Rewire(network);
    }

    public Func<SwitchPort, Headers, uint?> PacketIn { private get; set; } = (_, _) => null;

    /// <summary>The time on the clock of the demands' starts and ends, in seconds.</summary>
    private double ForecastTime => Math.Max(0, (_clock - _demandsSince)?.TotalSeconds ?? 0);

    public IReadOnlyList<AppRule> Install(int @switch, IReadOnlyList<AppRule> rules) =>
        [.. rules.Where(_switches[@switch].TryInstall)];

    public void Remove(int @switch, IReadOnlyList<Slot> slots)
    {
        foreach (var slot in slots)
        {
            _switches[@switch].Remove(slot);
        }
    }

    public SwitchReading Read(int @switch) => _switches[@switch].Read();

    public void Rewire(Network network)
    {
        (_network, _stale) = (network, true);
        foreach (var (model, description) in _switches.Zip(network.Switches))
        {
            model.Become(description);
        }

        _portsDown.Clear();
        foreach (var (index, description) in network.Switches.Index())
        {
            var down = description.Ports.Where(port => !port.Enabled);
            _portsDown.UnionWith(down.Select(port => new SwitchPort(index, port.Number)));
        }
    }

    public void Carry(Demands demands, DateTimeOffset since) =>
        (_demands, _demandsSince, _stale) = (demands, since, true);

    public void SetNoise(double share, int seed) => _noise = (Math.Clamp(share, 0, 1), new Random(seed));

    public void Advance(DateTimeOffset now)
    {
        if (now > _clock)
        {
            Run(now - _clock.Value);
        }

        _clock = now;
        _stale |= ForecastTime >= _nextStartOrEnd;

        // A walk that sends packets to the controller gains rules, and the traffic then belongs to those.
        for (var walks = 0; walks < 3 && (_stale || Array.Exists(_switches, model => model.Changed)); walks++)
        {
            WalkAll();
        }
    }

    public ValueTask DisposeAsync() => ValueTask.CompletedTask;

    private void Run(TimeSpan span)
    {
        // ONOS gives a port's age in whole seconds. Sampling ports on the second keeps their rates exact at any poll interval.
        _uptime += span;
        var pastTheSecond = TimeSpan.FromTicks(_uptime.Ticks % TimeSpan.TicksPerSecond);
        foreach (var model in _switches)
        {
            Run(model.EntryCounters, span);
            if (span > pastTheSecond)
            {
                Run(model.PortCounters, span - pastTheSecond);
                model.SamplePorts();
            }

            Run(model.PortCounters, span > pastTheSecond ? pastTheSecond : span);
        }
    }

    private void Run(IEnumerable<Counter> counters, TimeSpan span)
    {
        foreach (var counter in counters)
        {
            counter.Run(span, _noise is var (share, source) ? 1 + (share * ((2 * source.NextDouble()) - 1)) : 1);
        }
    }

    private void WalkAll()
    {
        _stale = false;
        Array.ForEach(_switches, model => model.BeginWalk());
        var (hosts, time) = (new HostMatches(_network), ForecastTime);
        foreach (var flow in _demands.Flows.Where(flow => flow.Rate > 0 && flow.Terms.RunsAt(time)))
        {
            var source = _network.Hosts[flow.Source].Location;
            if (!_portsDown.Contains(source))
            {
                Walk(flow.Packet(hosts), source, flow.Rate);
            }
        }

        foreach (
            var (link, rate) in _allLinks.Zip(_demands.Background).Where(pair => _network.LinkAt(pair.First.From) >= 0)
        )
        {
            _switches[link.From.Switch].CountSent(link.From.Port, rate);
            _switches[link.To.Switch].CountReceived(link.To.Port, rate);
        }

        _nextStartOrEnd = _demands.Flows.Min(flow =>
            flow.Terms.Start > time ? flow.Terms.Start
            : flow.Terms.End > time ? flow.Terms.End
            : null
        ) ?? double.PositiveInfinity;
    }

    private void Walk(Headers sent, SwitchPort source, double rate)
    {
        _inFlight.Clear();
        _inFlight.Enqueue((sent, source));

        // A loop is counted this many times round, and then given up.
        for (var hopsLeft = 4 * _switches.Length; hopsLeft > 0 && _inFlight.Count > 0; hopsLeft--)
        {
            var (arriving, at) = _inFlight.Dequeue();
            var treatment = _switches[at.Switch].Receive(at.Port, arriving, rate);
            var packet = treatment.Rewrite(arriving);
            foreach (var output in treatment.Outputs)
            {
                if (ExitOf(output, at, packet) is { } port)
                {
                    Send(packet, at with { Port = port }, rate);
                }
            }
        }
    }

    private void Send(in Headers packet, SwitchPort exit, double rate)
    {
        _switches[exit.Switch].CountSent(exit.Port, rate);
        if (_network.LinkAt(exit) is >= 0 and var link)
        {
            _inFlight.Enqueue((packet, _network.Links[link].To));
        }
    }

    private uint? ExitOf(uint output, SwitchPort arrival, in Headers packet) =>
        output switch
        {
            ReservedPort.Controller => PacketIn(arrival, packet),
            ReservedPort.InPort => arrival.Port,
            _ => output == arrival.Port ? null : output,
        };
}
