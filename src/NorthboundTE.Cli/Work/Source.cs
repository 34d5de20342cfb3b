using NorthboundTE.Cli.Commands;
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
internal sealed record Observation(Snapshot Snapshot, Demands Demands)
{
    /// <inheritdoc cref="CapacityHint.AreOnlyClaimed"/>
    public bool CapacitiesAreOnlyClaimed { get; init; }
}

/// <summary>The network that a command works on, behind a controller or in files. Every snapshot that it gives has the settings' overrides in it.</summary>
internal sealed class Source : IDisposable
{
    /// <summary>The settings that a command needs to open one.</summary>
    public const SettingGroup Settings = SettingGroup.Connection | SettingGroup.Network;

    /// <summary>ONOS confirms a rule within 5 s, and within 30 s after a large batch.</summary>
    private static readonly TimeSpan LongestSettling = TimeSpan.FromSeconds(30);

    private readonly Invocation _invocation;
    private readonly Configuration _settings;
    private readonly TimeProvider _time;
    private readonly IProgress<string>? _progress;
    private readonly IController? _controller;
    private Snapshot? _fromFiles;
    private bool _isDescribed;
    private InputException? _settingsError;

    /// <param name="controller">Is disposed of with the source.</param>
    /// <param name="warnings">Is given the warnings of each read.</param>
    public Source(
        Invocation invocation,
        IController? controller,
        IProgress<string>? progress,
        UnreportedWarnings warnings
    )
    {
        _invocation = invocation;
        _settings = invocation.Settings;
        _time = invocation.Time;
        _controller = controller;
        _progress = progress;
        Warnings = warnings;
        Overrides = _settings.Network;
    }

    public static ApplyOutcome NothingToChange { get; } =
        new(ApplyStatus.Applied, 0, 0, "There was nothing to change.");

    public UnreportedWarnings Warnings { get; }

    public NetworkOverrides Overrides { get; init; }

    /// <summary>Is given the network of each read as the controller has it, and returns the one to work on.</summary>
    public Func<Network, Network>? OnRead { get; init; }

    /// <summary>Whether overrides that do not fit fail in <see cref="Admitted"/>, not in the read.</summary>
    public bool DefersSettingsErrors { get; set; }

    /// <summary>The last read. Null if the one after it failed, or rules may have been written since.</summary>
    public Snapshot? Latest { get; private set; }

    public IController Controller => _controller ?? throw new InvalidOperationException("This source is a file.");

    public static async Task<Source> OpenAsync(Invocation invocation, NetworkFiles files)
    {
        invocation.Terminal.Report("Reading the network");
        if (files.Read(invocation) is { } snapshot)
        {
            return new Source(invocation, null, invocation.Terminal, invocation.Terminal.Unreported)
            {
                _fromFiles = snapshot,
                _isDescribed = files.IsDescribed(invocation),
            };
        }

        return invocation.Settings.Connection.Nodes.Count > 0
            ? await ConnectAsync(invocation)
            : throw new InputException("name the network: --controller URL, --snapshot DIR or --topology FILE");
    }

    public static async Task<Source> ConnectAsync(Invocation invocation)
    {
        var settings = invocation.Settings;
        invocation.Terminal.Report("Reading the controller");
        var options = settings.Connection.ForClient() with
        {
            Deadline = settings.JobDeadline(),
            Logging = invocation.Logging,
        };
        var controller = await Controllers.Controller.ConnectAsync(options, invocation.Time, invocation.Stop);
        return new Source(invocation, controller, invocation.Terminal, invocation.Terminal.Unreported);
    }

    public async Task<Snapshot> ReadAsync(CancellationToken cancellation)
    {
        Latest = null;
        return Overridden(_fromFiles ?? await Controller.ReadAsync(cancellation));
    }

    /// <summary>Reads once the rules that an earlier run left pending have had time to reach their switches.</summary>
    public async Task<Snapshot> ReadSettledAsync(CancellationToken cancellation)
    {
        Latest = null;
        var patience = new[] { LongestSettling, _settings.Connection.ConfirmTimeout }.Min()!.Value;
        return Overridden(_fromFiles ?? await Controller.ReadSettledAsync(patience, _time, cancellation));
    }

    /// <summary>The traffic without waiting: as the demands file states it, or else each flow's average over its rule's life.</summary>
    public Demands Glance(Snapshot snapshot)
    {
        _progress?.Report("Reading the traffic");
        var demands = _settings.Traffic.DemandsFile is { } path
            ? DemandsFile.Read(path, snapshot.Network)
            : TrafficMeter.Measure(snapshot);
        Warnings.Add(demands.Warnings);
        return demands;
    }

    /// <summary>The traffic from <paramref name="first"/> on, with the network as it is at the end of the sample.</summary>
    public async Task<Observation> SampleAsync(Snapshot first, CancellationToken cancellation)
    {
        var seen = await MeasureAsync(first, cancellation);
        Warnings.Add(seen.Demands.Warnings);
        var onlyClaimed = !_isDescribed && CapacityHint.AreOnlyClaimed(seen.Snapshot.Network, _settings.Network);
        return seen with { CapacitiesAreOnlyClaimed = onlyClaimed };
    }

    /// <summary>All that a plan needs.</summary>
    public async Task<Observation> ObserveAsync(CancellationToken cancellation)
    {
        var first = Admitted(await ReadSettledAsync(cancellation));
        var seen = await SampleAsync(first, cancellation);
        if (!ReferenceEquals(seen.Snapshot, first))
        {
            Admitted(seen.Snapshot);
        }

        _invocation.SizeLimit.CheckPlan(seen.Snapshot, seen.Demands, _settings.Plan);
        return seen;
    }

    /// <exception cref="RefusalException">The controller knows too little of the network.</exception>
    /// <exception cref="InputException">There is nothing to route.</exception>
    public Snapshot Admitted(Snapshot snapshot)
    {
        if (_settingsError is not null)
        {
            throw _settingsError;
        }

        if (snapshot.Live)
        {
            VanishedNetwork.Check(snapshot, _settings.Guards.MaxVanished);
        }

        Planning.RequireHosts(snapshot);
        return snapshot;
    }

    /// <inheritdoc cref="Applier.ApplyAsync"/>
    public async Task<ApplyOutcome> ApplyAsync(Plan plan, CancellationToken abandon, CancellationToken stop)
    {
        var options = _settings.Connection.ForApplier();
        var applier = new Applier(Controller, options, _time) { Logging = _invocation.Logging };
        var before = Latest;
        Latest = null;
        try
        {
            return await applier.ApplyAsync(plan.Current, plan.Stages, new StageProgress(_progress), abandon, stop);
        }
        catch (RefusalException)
        {
            // A refusal comes before the first write.
            Latest = before;
            throw;
        }
    }

    public void Dispose() => _controller?.Dispose();

    private async Task<Observation> MeasureAsync(Snapshot first, CancellationToken cancellation)
    {
        var traffic = _settings.Traffic;
        if (await Sflow.MeasureAsync(traffic, _time, _progress, cancellation) is { } sampled)
        {
            var last = await ReadAsync(cancellation);
            var counted = last.Live ? TrafficMeter.Measure(first, last) : TrafficMeter.Measure(last);
            return new(last, sampled.AddTo(counted, last));
        }

        if (_controller is null || traffic.DemandsFile is not null || traffic.Sample == TimeSpan.Zero)
        {
            return new(first, Glance(first));
        }

        _progress?.Report($"Measuring traffic for {Wording.Time(traffic.Sample)}");
        return await new CounterSample(ReadAsync, _time, _progress).TakeAsync(first, traffic.Sample, cancellation);
    }

    private Snapshot Overridden(Snapshot read)
    {
        Warnings.Add(read.Warnings);
        var network = OnRead?.Invoke(read.Network) ?? read.Network;
        var snapshot = ApplyOverrides(read with { Network = network });
        Warnings.Add(snapshot.Warnings);
        if (_invocation.Line.CommandResult.Command is VerifyCommand)
        {
            _invocation.SizeLimit.CheckVerify(snapshot);
        }

        Latest = snapshot;
        return snapshot;
    }

    private Snapshot ApplyOverrides(Snapshot snapshot)
    {
        _settingsError = null;
        try
        {
            return Overrides.ApplyTo(snapshot);
        }
        catch (InputException error) when (DefersSettingsErrors)
        {
            _settingsError = error;
            return Overrides.ApplyCautiouslyTo(snapshot);
        }
    }
}
