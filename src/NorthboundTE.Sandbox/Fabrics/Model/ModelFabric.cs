using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Sandbox.Control;
using NorthboundTE.Sandbox.Groups;

namespace NorthboundTE.Sandbox.Fabrics.Model;

/// <summary>
/// Switches without packets. Walking each flow through the tables gives every counter a rate, which holds until
/// something changes. The walk waits for the next <see cref="Advance"/>, so a thousand writes between two polls cost
/// one walk.
/// </summary>
internal sealed class ModelFabric : IFabric
{
    /// <summary>
    /// A walk that sends packets to the controller gains rules. The traffic then belongs to those, so it is walked
    /// again, up to this many times in all.
    /// </summary>
    private const int MaxWalksPerAdvance = 3;

    /// <summary>A looping flow is counted about this many times round the network, and then given up.</summary>
    private const int MaxHopsPerSwitch = 4;

    private readonly ModelSwitch[] _switches;
    private readonly IReadOnlyList<Link> _allLinks;
    private readonly HashSet<SwitchPort> _portsDown = [];
    private readonly Queue<(Headers Packet, SwitchPort Arrival)> _inFlight = new();
    private Network _network;
    private Demands _demands = Demands.None;
    private DateTimeOffset? _clock;
    private TimeSpan _uptime;
    private DateTimeOffset _demandsSince;
    private double _nextStartOrEnd;
    private bool _ratesAreStale;
    private CounterNoise? _noise;

    public ModelFabric(Network network)
    {
        _network = network;
        _allLinks = network.Links;
        _switches = [.. network.Switches.Select(_ => new ModelSwitch())];
        Rewire(network);
    }

    public Func<SwitchPort, Headers, uint?> PacketIn { private get; set; } = (_, _) => null;

    /// <summary>The time on the clock of the demands' starts and ends, in seconds.</summary>
    private double ForecastTime => Math.Max(0, (_clock - _demandsSince)?.TotalSeconds ?? 0);

    private bool NeedsWalk => _ratesAreStale || Array.Exists(_switches, @switch => @switch.Changed);

    public IReadOnlyList<AppRule> Install(int @switch, IReadOnlyList<AppRule> rules)
    {
        var installed = new List<AppRule>(rules.Count);
        foreach (var rule in rules)
        {
            if (_switches[@switch].TryInstall(rule))
            {
                installed.Add(rule);
            }
        }

        return installed;
    }

    public void Remove(int @switch, IReadOnlyList<EntryKey> keys)
    {
        foreach (var key in keys)
        {
            _switches[@switch].Remove(key);
        }
    }

    public bool AddGroup(int @switch, SwitchGroup group) => _switches[@switch].TryAddGroup(group);

    public bool ModifyGroup(int @switch, SwitchGroup group) => _switches[@switch].TryModifyGroup(group);

    public void DeleteGroup(int @switch, uint id) => _switches[@switch].DeleteGroup(id);

    public SwitchReading Read(int @switch) => _switches[@switch].Read();

    public void Rewire(Network network)
    {
        _network = network;
        _ratesAreStale = true;
        _portsDown.Clear();

        foreach (var (index, description) in network.Switches.Index())
        {
            _switches[index].Configure(description);
            var disabled = description.Ports.Where(port => !port.Enabled);
            _portsDown.UnionWith(disabled.Select(port => new SwitchPort(index, port.Number)));
        }
    }

    public void SetDemands(Demands demands, DateTimeOffset since)
    {
        _demands = demands;
        _demandsSince = since;
        _ratesAreStale = true;
    }

    public void SetNoise(double share, int seed) =>
        _noise = new CounterNoise(Math.Clamp(share, 0, 1), new Random(seed));

    public void Advance(DateTimeOffset now)
    {
        if (now > _clock)
        {
            AdvanceSwitches(now - _clock.Value);
        }

        _clock = now;
        if (ForecastTime >= _nextStartOrEnd)
        {
            _ratesAreStale = true;
        }

        for (var walks = 0; walks < MaxWalksPerAdvance && NeedsWalk; walks++)
        {
            RecomputeRates();
        }
    }

    public ValueTask DisposeAsync() => ValueTask.CompletedTask;

    private static double? NextStartOrEnd(FlowTerms terms, double time)
    {
        if (terms.Start > time)
        {
            return terms.Start;
        }

        return terms.End > time ? terms.End : null;
    }

    private void AdvanceSwitches(TimeSpan span)
    {
        _uptime += span;
        var sinceWholeSecond = TimeSpan.FromTicks(_uptime.Ticks % TimeSpan.TicksPerSecond);

        foreach (var @switch in _switches)
        {
            AdvanceCounters(@switch.EntryCounters, span);
            if (span <= sinceWholeSecond)
            {
                AdvanceCounters(@switch.PortCounters, span);
                continue;
            }

            // ONOS gives a port's age in whole seconds. Sampling ports on the second keeps their rates exact at any
            // poll interval.
            AdvanceCounters(@switch.PortCounters, span - sinceWholeSecond);
            @switch.SamplePorts();
            AdvanceCounters(@switch.PortCounters, sinceWholeSecond);
        }
    }

    private void AdvanceCounters(IEnumerable<Counter> counters, TimeSpan span)
    {
        foreach (var counter in counters)
        {
            var noiseFactor = _noise?.NextFactor() ?? 1;
            counter.Advance(span, noiseFactor);
        }
    }

    private void RecomputeRates()
    {
        _ratesAreStale = false;
        foreach (var @switch in _switches)
        {
            @switch.BeginWalk();
        }

        var time = ForecastTime;
        WalkFlows(time);
        CountBackground();
        _nextStartOrEnd = _demands.Flows.Min(flow => NextStartOrEnd(flow.Terms, time)) ?? double.PositiveInfinity;
    }

    private void WalkFlows(double time)
    {
        var hosts = new HostMatches(_network);
        var running = _demands.Flows.Where(flow => flow.Rate > 0 && flow.Terms.RunsAt(time));
        foreach (var flow in running)
        {
            var source = _network.Hosts[flow.Source].Location;
            if (!_portsDown.Contains(source))
            {
                Walk(flow.Packet(hosts), source, flow.Rate);
            }
        }
    }

    private void CountBackground()
    {
        foreach (var (link, rate) in _allLinks.Zip(_demands.Background))
        {
            var isUp = _network.LinkAt(link.From) >= 0;
            if (isUp)
            {
                _switches[link.From.Switch].CountSent(link.From.Port, rate);
                _switches[link.To.Switch].CountReceived(link.To.Port, rate);
            }
        }
    }

    private void Walk(Headers sent, SwitchPort source, double rate)
    {
        _inFlight.Clear();
        _inFlight.Enqueue((sent, source));

        var maxHops = MaxHopsPerSwitch * _switches.Length;
        for (var hops = 0; hops < maxHops && _inFlight.Count > 0; hops++)
        {
            var (arriving, arrival) = _inFlight.Dequeue();
            var treatment = _switches[arrival.Switch].Receive(arrival.Port, arriving, rate);
            var leaving = treatment.Rewrite(arriving);
            foreach (var output in treatment.Outputs)
            {
                var exitPort = ResolveOutput(output, arrival, leaving);
                if (exitPort is not null)
                {
                    Send(leaving, new SwitchPort(arrival.Switch, exitPort.Value), rate);
                }
            }
        }
    }

    private void Send(in Headers packet, SwitchPort exit, double rate)
    {
        _switches[exit.Switch].CountSent(exit.Port, rate);

        var link = _network.LinkAt(exit);
        if (link >= 0)
        {
            _inFlight.Enqueue((packet, _network.Links[link].To));
        }
    }

    /// <summary>The port that an output action sends the packet out of, if any.</summary>
    private uint? ResolveOutput(uint output, SwitchPort arrival, in Headers packet) =>
        output switch
        {
            ReservedPort.Controller => PacketIn(arrival, packet),
            ReservedPort.InPort => arrival.Port,
            _ => output == arrival.Port ? null : output,
        };

    private sealed class CounterNoise(double share, Random random)
    {
        /// <summary>A factor that lies within the share of 1, on either side.</summary>
        public double NextFactor()
        {
            var deviation = (2 * random.NextDouble()) - 1;
            return 1 + (share * deviation);
        }
    }
}
