using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Traffic;

namespace NorthboundTE.Core.Scenarios;

/// <summary>Draws the flows of a <see cref="BurstScenario"/>. Times are in seconds from now.</summary>
internal sealed class BurstTraffic
{
    // A hotspot is a switch whose hosts send more than their share: a source elsewhere is drawn again, a few times.
    private const int MaxHotspots = 2;
    private const int MaxSourceRedraws = 4;

    // Few, so that the bursts stand apart within the forecast.
    private const int MaxBursts = 3;

    // Flows are short beside the forecast, so that the tables fill and drain with each burst.
    private const double MaxLifetime = 35;

    // A flow that began before now lasts at least until then, so that every flow is part of the forecast.
    private const double EarliestEnd = 1;

    // Times are kept to the millisecond.
    private const int TimeDecimals = 3;

    // Sizes in bits are log-normal, and a host sends at a rate that grows with the square root of the size.
    private const double LogSizeMean = 11;
    private const double LogSizeDeviation = 2.5;
    private const double RatePerRootOfSize = 500;

    // The ranges from which a seed draws its parameters, so that scenarios differ in kind and not only in detail.
    private static readonly Interval RemoteShares = new(0.2, 0.9);
    private static readonly Interval MinLifetimes = new(10, 25);
    private static readonly Interval BurstPeaks = new(0, BurstScenario.Duration);
    private static readonly Interval BurstWidths = new(8, 25);
    private static readonly Interval BurstHeights = new(0.25, 1.5);

    // From a little before now, so that the tables do not start empty.
    private static readonly Interval StartTimes = new(-MaxLifetime / 2, BurstScenario.Duration);

    private readonly Random _random;
    private readonly Network _network;
    private readonly int _hostsPerSwitch;
    private readonly ConnectionKeys _keys;

    /// <summary>The share of the flows that leave their source's switch.</summary>
    private readonly double _remoteShare;

    private readonly HashSet<int> _hotspots = [];
    private readonly int _sourceRedraws;
    private readonly double _minLifetime;
    private readonly Burst[] _bursts;

    /// <param name="network">Its hosts must be listed switch by switch, the same number on each.</param>
    public BurstTraffic(Random random, Network network, int hostsPerSwitch)
    {
        _random = random;
        _network = network;
        _hostsPerSwitch = hostsPerSwitch;
        _keys = new ConnectionKeys(network, new HostMatches(network));
        _remoteShare = hostsPerSwitch == 1 ? 1 : DrawFrom(RemoteShares);

        var hotspotCount = random.Next(MaxHotspots + 1);
        for (var hotspot = 0; hotspot < hotspotCount; hotspot++)
        {
            _hotspots.Add(random.Next(network.Switches.Count));
        }

        _sourceRedraws = hotspotCount == 0 ? 0 : random.Next(1, MaxSourceRedraws + 1);
        _minLifetime = DrawFrom(MinLifetimes);

        _bursts = new Burst[random.Next(1, MaxBursts + 1)];
        for (var burst = 0; burst < _bursts.Length; burst++)
        {
            _bursts[burst] = new Burst(DrawFrom(BurstPeaks), DrawFrom(BurstWidths), DrawFrom(BurstHeights));
        }
    }

    /// <summary>Flows in the order in which they start.</summary>
    public List<Flow> Draw(int count)
    {
        var flows = new List<Flow>(count);
        foreach (var (serial, start) in DrawStartTimes(count).Index())
        {
            flows.Add(DrawFlow(serial, start));
        }

        return flows;
    }

    /// <summary>Samples by rejection from a steady arrival rate of 1 with the bursts on top.</summary>
    private List<double> DrawStartTimes(int count)
    {
        var maxArrivalRate = 1 + _bursts.Sum(burst => burst.Height);
        var starts = new List<double>(count);
        while (starts.Count < count)
        {
            var time = DrawFrom(StartTimes);
            var arrivalRate = 1 + _bursts.Sum(burst => burst.ArrivalRateAt(time));
            if (maxArrivalRate * _random.NextDouble() < arrivalRate)
            {
                starts.Add(time);
            }
        }

        starts.Sort();
        return starts;
    }

    private Flow DrawFlow(int serial, double start)
    {
        var source = DrawSource();
        var destination = DrawDestination(source);
        var key = _keys.Of(source, destination, serial);

        var bits = Math.Exp(LogSizeMean + (LogSizeDeviation * DrawNormal()));
        var rate = Math.Ceiling(RatePerRootOfSize * Math.Sqrt(bits));
        var lifetime = Math.Clamp(bits / rate, _minLifetime, MaxLifetime);

        var end = Math.Round(Math.Max(start + lifetime, EarliestEnd), TimeDecimals);
        var startInForecast = Math.Round(Math.Max(start, 0), TimeDecimals);
        return new Flow(source, destination, key, rate) { Terms = new FlowTerms(Start: startInForecast, End: end) };
    }

    private int DrawSource()
    {
        var source = _random.Next(_network.Hosts.Count);
        for (var redraw = 0; redraw < _sourceRedraws && !_hotspots.Contains(_network.SwitchOf(source)); redraw++)
        {
            source = _random.Next(_network.Hosts.Count);
        }

        return source;
    }

    private int DrawDestination(int source)
    {
        var hostCount = _network.Hosts.Count;
        var firstLocalHost = source - (source % _hostsPerSwitch);
        if (_random.NextDouble() < _remoteShare)
        {
            var firstRemoteHost = firstLocalHost + _hostsPerSwitch;
            return (firstRemoteHost + _random.Next(hostCount - _hostsPerSwitch)) % hostCount;
        }

        var offset = _random.Next(1, _hostsPerSwitch);
        return firstLocalHost + ((source + offset) % _hostsPerSwitch);
    }

    private double DrawFrom(Interval interval) => interval.Min + ((interval.Max - interval.Min) * _random.NextDouble());

    /// <summary>A standard normal variate, by the Box-Muller transform.</summary>
    private double DrawNormal()
    {
        var radius = Math.Sqrt(-2 * Math.Log(1 - _random.NextDouble()));
        var angle = Math.Tau * _random.NextDouble();
        return radius * Math.Cos(angle);
    }

    private readonly record struct Interval(double Min, double Max);

    /// <summary>A rise in the arrival rate, shaped as a bell curve around the time of its peak.</summary>
    private readonly record struct Burst(double Peak, double Width, double Height)
    {
        public double ArrivalRateAt(double time)
        {
            var deviations = (time - Peak) / Width;
            return Height * Math.Exp(-Math.Pow(deviations, 2) / 2);
        }
    }
}
