using NorthboundTE.Cli.Guards;
using NorthboundTE.Cli.Shell;
using NorthboundTE.Controllers;
using NorthboundTE.Controllers.Applying;
using NorthboundTE.Controllers.Measuring;
using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Plans;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Formats.Settings;
using NorthboundTE.Formats.Traffic;
using NorthboundTE.Formats.Views;

namespace NorthboundTE.Cli.Work;

/// <summary>A network and the traffic on it.</summary>
internal sealed record Observation(Snapshot Snapshot, Demands Demands);

/// <summary>The network that a command works on, behind a controller or in files. Every snapshot that it gives has the settings' overrides in it.</summary>
internal sealed class Source : IDisposable
{
    /// <summary>The settings that a command needs to open one.</summary>
    public const SettingGroup Settings = SettingGroup.Connection | SettingGroup.Network;

    /// <summary>ONOS confirms a rule within 5 s, and within 30 s after a large batch.</summary>
    private static readonly TimeSpan LongestSettling = TimeSpan.FromSeconds(30);

    private readonly Snapshot? _fromFiles;
    private readonly IController? _controller;
    private readonly Configuration _settings;
    private readonly TimeProvider _time;
    private readonly IProgress<string>? _progress;

    private Source(Snapshot? fromFiles, IController? controller, Configuration settings, TimeProvider time, IProgress<string>? progress) =>
        (_fromFiles, _controller, _settings, _time, _progress) = (fromFiles, controller, settings, time, progress);

    /// <summary>Raised for each read of the controller, with the network as the controller itself has it.</summary>
    public event Action<Network>? Read;

    public IController Controller => _controller ?? throw new InvalidOperationException("This source is a file.");

    public static async Task<Source> OpenAsync(Invocation invocation, NetworkFiles files)
    {
        invocation.Terminal.Report("Reading the network");
        return files.Read(invocation) is { } snapshot ? new Source(snapshot, null, invocation.Settings, invocation.Time, invocation.Terminal)
            : invocation.Settings.Connection.Nodes.Count > 0 ? await ConnectAsync(invocation)
            : throw new InputException("name the network: --controller URL, --snapshot DIR or --topology FILE");
    }

    public static Task<Source> ConnectAsync(Invocation invocation) => ConnectAsync(invocation.Settings, invocation.Time, invocation.Terminal, invocation.Stop);

    public static async Task<Source> ConnectAsync(Configuration settings, TimeProvider time, IProgress<string>? progress, CancellationToken cancellation)
    {
        progress?.Report("Reading the controller");
        var options = settings.Connection.ForClient() with { Deadline = settings.Connection.Deadline + settings.Traffic.Sample };
        return new Source(null, await Controllers.Controller.ConnectAsync(options, time, cancellation), settings, time, progress);
    }

    public async Task<Snapshot> ReadAsync(CancellationToken cancellation) => Overridden(_fromFiles ?? await Controller.ReadAsync(cancellation));

    /// <summary>Reads once the rules that an earlier run left pending have had time to reach their switches.</summary>
    public async Task<Snapshot> ReadSettledAsync(CancellationToken cancellation)
    {
        var patience = new[] { LongestSettling, _settings.Connection.ConfirmTimeout }.Min()!.Value;
        return Overridden(_fromFiles ?? await Controller.ReadSettledAsync(patience, _time, cancellation));
    }

    /// <summary>The traffic without waiting: as the demands file states it, or else each flow's average over its rule's life.</summary>
    public Demands Glance(Snapshot snapshot)
    {
        _progress?.Report("Reading the traffic");
        return _settings.Traffic.DemandsFile is { } path ? DemandsFile.Read(path, snapshot.Network) : TrafficMeter.Measure(snapshot);
    }

    /// <summary>The traffic from <paramref name="first"/> on, with the network as it is at the end of the sample.</summary>
    public async Task<Observation> SampleAsync(Snapshot first, CancellationToken cancellation)
    {
        var traffic = _settings.Traffic;
        if (await Sflow.MeasureAsync(traffic, _time, _progress, cancellation) is { } sampled)
        {
            var last = await ReadAsync(cancellation);
            return new(last, sampled.AddTo(last.Live ? TrafficMeter.Measure(first, last) : TrafficMeter.Measure(last), last));
        }

        if (_controller is null || traffic.DemandsFile is not null || traffic.Sample == TimeSpan.Zero)
        {
            return new(first, Glance(first));
        }

        _progress?.Report($"Measuring traffic for {Wording.Time(traffic.Sample)}");
        await Task.Delay(traffic.Sample, _time, cancellation);
        var second = await ReadAsync(cancellation);
        return new(second, TrafficMeter.Measure(first, second));
    }

    /// <summary>All that a plan needs.</summary>
    public async Task<Observation> ObserveAsync(CancellationToken cancellation) => await SampleToPlanOnAsync(Admitted(await ReadSettledAsync(cancellation)), cancellation);

    /// <param name="first">Already <see cref="Admitted"/>.</param>
    public async Task<Observation> SampleToPlanOnAsync(Snapshot first, CancellationToken cancellation)
    {
        var seen = await SampleAsync(first, cancellation);
        return ReferenceEquals(seen.Snapshot, first) ? seen : seen with { Snapshot = Admitted(seen.Snapshot) };
    }

    /// <exception cref="RefusalException">The controller knows too little of the network.</exception>
    /// <exception cref="InputException">There is nothing to route.</exception>
    public Snapshot Admitted(Snapshot snapshot)
    {
        if (snapshot.Live)
        {
            VanishedNetwork.Check(snapshot, _settings.Guards.MaxVanished);
        }

        Planning.RequireHosts(snapshot);
        return snapshot;
    }

    /// <inheritdoc cref="Applier.ApplyAsync"/>
    public Task<ApplyOutcome> ApplyAsync(Plan plan, CancellationToken abandon, CancellationToken stop) =>
        new Applier(Controller, _settings.Connection.ForApplier(), _time).ApplyAsync(plan.Current, plan.Stages, new StageProgress(_progress), abandon, stop);

    public void Dispose() => _controller?.Dispose();

    private Snapshot Overridden(Snapshot snapshot)
    {
        Read?.Invoke(snapshot.Network);
        return _settings.Network.ApplyTo(snapshot);
    }
}
