using NorthboundTE.Cli.Measuring;
using NorthboundTE.Cli.Reading;
using NorthboundTE.Cli.Shell;
using NorthboundTE.Controllers;
using NorthboundTE.Controllers.Applying;
using NorthboundTE.Core;
using NorthboundTE.Core.Plans;

namespace NorthboundTE.Cli.Writing;

/// <summary>The reads and writes of one command, or one cycle of a run, on a controller.</summary>
/// <param name="network">Reads from <paramref name="controller"/>.</param>
internal sealed class ControllerSession(
    Invocation invocation,
    IController controller,
    NetworkReader network,
    IProgress<string>? progress
)
{
    /// <summary>The last read before rules were written.</summary>
    private Snapshot? _outdated;

    /// <summary>A session that shows its progress on the terminal, and fails on overrides that do not fit.</summary>
    public ControllerSession(Invocation invocation, ControllerSource source)
        : this(invocation, source.Controller, new NetworkReader(invocation, source), invocation.Terminal) { }

    public IController Controller => controller;

    public NetworkReader Network => network;

    public TrafficReader Traffic => new(invocation, network, progress);

    public IProgress<string>? Progress => progress;

    /// <summary>The last read. Null if it failed, or if rules may have been written since.</summary>
    public Snapshot? Current => ReferenceEquals(network.Latest, _outdated) ? null : network.Latest;

    /// <inheritdoc cref="Applier.ApplyAsync"/>
    public async Task<ApplyOutcome> ApplyAsync(Plan plan, CancellationToken abandon, CancellationToken stop)
    {
        var options = invocation.Settings.Connection.ForApplier();
        var applier = new Applier(controller, options, invocation.Time) { Logging = invocation.Logging };
        var outdatedBefore = _outdated;
        _outdated = network.Latest;
        try
        {
            return await applier.ApplyAsync(plan.Current, plan.Stages, new StageProgress(progress), abandon, stop);
        }
        catch (RefusalException)
        {
            // A refusal comes before the first write.
            _outdated = outdatedBefore;
            throw;
        }
    }
}
