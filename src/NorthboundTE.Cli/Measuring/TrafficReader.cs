using NorthboundTE.Cli.Reading;
using NorthboundTE.Cli.Shell;
using NorthboundTE.Controllers.Measuring;
using NorthboundTE.Core;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Formats.Settings;
using NorthboundTE.Formats.Traffic;
using NorthboundTE.Formats.Views;

namespace NorthboundTE.Cli.Measuring;

/// <summary>Finds a network's traffic as the settings say: from sFlow, a demands file or rule counters.</summary>
internal sealed class TrafficReader(Invocation invocation, NetworkReader network, IProgress<string>? progress)
{
    /// <summary>A reader that shows its progress on the terminal.</summary>
    public TrafficReader(Invocation invocation, NetworkReader network)
        : this(invocation, network, invocation.Terminal) { }

    private TrafficSettings Settings => invocation.Settings.Traffic;

    /// <summary>The traffic that the demands file states, or else each flow's average over its rule's life.</summary>
    public Demands ReadWithoutSampling(Snapshot snapshot)
    {
        progress?.Report("Reading the traffic");
        var demands = Settings.DemandsFile is { } path
            ? DemandsFile.Read(path, snapshot.Network, Settings.DemandsUnit)
            : TrafficMeter.Measure(snapshot);
        network.Warnings.Add(demands.Warnings);
        return demands;
    }

    /// <summary>Reads the network, and samples the traffic from then on.</summary>
    public async Task<Observation> SampleAsync(CancellationToken cancellation)
    {
        var first = await network.ReadAsync(cancellation);
        return await SampleAsync(first, cancellation);
    }

    /// <summary>The traffic from <paramref name="first"/> on, with the network at the end of the sample.</summary>
    public async Task<Observation> SampleAsync(Snapshot first, CancellationToken cancellation)
    {
        var observation = await MeasureAsync(first, cancellation);
        network.Warnings.Add(observation.Demands.Warnings);

        var areOnlyClaimed =
            !network.Source.StatesCapacities
            && CapacityHint.AreOnlyClaimed(observation.Snapshot.Network, invocation.Settings.Network);
        return observation with { CapacitiesAreOnlyClaimed = areOnlyClaimed };
    }

    private async Task<Observation> MeasureAsync(Snapshot first, CancellationToken cancellation)
    {
        var sampled = await SflowSample.TakeAsync(Settings, invocation.Time, progress, cancellation);
        if (sampled is not null)
        {
            var last = await network.ReadAsync(cancellation);
            var counted = last.Live ? TrafficMeter.Measure(first, last) : TrafficMeter.Measure(last);
            return new Observation(last, sampled.AddTo(counted, last));
        }

        if (!network.Source.IsLive || Settings.DemandsFile is not null || Settings.Sample == TimeSpan.Zero)
        {
            return new Observation(first, ReadWithoutSampling(first));
        }

        progress?.Report($"Measuring traffic for {Wording.Time(Settings.Sample)}");
        var counters = new CounterSample(network.ReadAsync, invocation.Time, progress);
        return await counters.TakeAsync(first, Settings.Sample, cancellation);
    }
}
