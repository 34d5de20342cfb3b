using NorthboundTE.Cli.Guards;
using NorthboundTE.Cli.Measuring;
using NorthboundTE.Cli.Reading;
using NorthboundTE.Cli.Settling;
using NorthboundTE.Cli.Shell;
using NorthboundTE.Cli.Writing;
using NorthboundTE.Controllers.Applying;
using NorthboundTE.Controllers.Measuring;
using NorthboundTE.Core;
using NorthboundTE.Core.Plans;
using NorthboundTE.Core.Settings;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Formats.Views;
using NorthboundTE.Strategies;

namespace NorthboundTE.Cli.Planning;

/// <summary>
/// Plans for one apply, or one cycle of a run. It plans only on a steady topology, and whatever then stands in the way
/// of a full plan, it can still offer one that repairs the traffic that our rules lose.
/// </summary>
/// <param name="overrides">The overrides that <paramref name="session"/> applies to its reads.</param>
internal sealed class LivePlanner(
    Invocation invocation,
    ControllerSession session,
    CautiousOverrides overrides,
    SteadyTopology steady
)
{
    /// <summary>How long a plan without a time limit may keep lost traffic waiting.</summary>
    private static readonly TimeSpan LongestPlanning = TimeSpan.FromSeconds(30);

    /// <summary>The time for proving and ordering a plan, which come on top of its time limit.</summary>
    private static readonly TimeSpan LongestOverrun = TimeSpan.FromSeconds(5);

    private readonly HashSet<string> _stuckSwitches = [];
    private PlanSettings _settings = invocation.Settings.Plan;
    private Observation? _planned;

    /// <param name="awaitPending">Whether rules that an earlier apply left pending get time to be confirmed.</param>
    public async Task<Snapshot> ReadAsync(bool awaitPending, CancellationToken cancellation)
    {
        var first = awaitPending
            ? await session.Network.ReadSettledAsync(cancellation)
            : await session.Network.ReadAsync(cancellation);
        return await WaitUntilPlannableAsync(first, cancellation);
    }

    /// <param name="first">From <see cref="ReadAsync"/>.</param>
    public async Task<Observation> SampleAsync(Snapshot first, CancellationToken cancellation)
    {
        var observation = await session.Traffic.SampleAsync(first, cancellation);
        if (ReferenceEquals(observation.Snapshot, first))
        {
            return observation;
        }

        var last = await WaitUntilPlannableAsync(observation.Snapshot, cancellation);
        if (ReferenceEquals(last, observation.Snapshot))
        {
            return observation;
        }

        var demands = TrafficMeter.Measure(first, last);
        return observation with { Snapshot = last, Demands = demands };
    }

    /// <summary>A planner that overruns is given up for a repair, if there is loss to repair.</summary>
    public async Task<Plan> PlanAsync(
        Observation observation,
        PlanSettings settings,
        TimeSpan? timeLimit,
        CancellationToken cancellation
    )
    {
        _planned = observation;
        _settings = settings;
        invocation.SizeLimit.CheckPlan(observation.Snapshot, observation.Demands, settings);

        using var giveUp = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        var planner = new BackgroundPlanner(invocation, session.Progress);
        var planning = planner.PlanAsync(observation, settings, timeLimit, giveUp.Token);

        var longestWait = (timeLimit + LongestOverrun) ?? LongestPlanning;
        Task waiting = planning.WaitAsync(longestWait, invocation.Time, cancellation);
        await waiting.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (planning.IsCompleted || cancellation.IsCancellationRequested)
        {
            return await planning;
        }

        var repair = await TryRepairAsync($"planning took over {Wording.Time(longestWait)}", cancellation);
        if (repair is null)
        {
            return await planning;
        }

        // Even if the full plan is ready by now, the repair has fewer changes to write, and so ends the loss sooner.
        await giveUp.CancelAsync();
        return repair;
    }

    /// <summary>Null if nothing is lost that a path could save, or the controller has failed.</summary>
    public Task<Plan?> TryRepairAsync(Exception obstacle, CancellationToken cancellation) =>
        TryRepairAsync(Failure.OfAny(obstacle, cancellation).Message, cancellation);

    /// <summary>After an apply that switches did not confirm, a repair that writes nothing to them.</summary>
    /// <returns>Null if there is none, or these switches were left alone already.</returns>
    public async Task<Plan?> TryRepairAsync(ApplyOutcome outcome, CancellationToken cancellation)
    {
        var wasCutShort = outcome.Status is ApplyStatus.Stopped or ApplyStatus.Abandoned;
        if (wasCutShort || _stuckSwitches.IsSupersetOf(outcome.Switches))
        {
            return null;
        }

        _stuckSwitches.UnionWith(outcome.Switches);
        var first = await session.Network.ReadAsync(cancellation);
        await steady.WaitAsync(first, session.Network.ReadAsync, cancellation);
        return await TryRepairAsync(outcome.Message, cancellation);
    }

    private async Task<Snapshot> WaitUntilPlannableAsync(Snapshot first, CancellationToken cancellation)
    {
        var snapshot = await steady.WaitAsync(first, session.Network.ReadAsync, cancellation);
        overrides.RequireFit();
        NetworkGuard.RequirePlannable(snapshot, invocation.Settings);
        return snapshot;
    }

    private async Task<Plan?> TryRepairAsync(string obstacle, CancellationToken cancellation)
    {
        if (session.Current is not { HasOurRules: true } latest)
        {
            return null;
        }

        try
        {
            var snapshot = WithStuckSwitchesUnseen(latest);
            var demands = TrafficOn(latest);
            var repairing = Task.Run(() => Planner.Repair(snapshot, demands, _settings, obstacle), cancellation);
            return await repairing.WaitAsync(cancellation);
        }
        catch (Exception error) when (!cancellation.IsCancellationRequested)
        {
            // The obstacle is still what the operator has to hear of.
            var failure = Failure.OfAny(error, cancellation);
            session.Network.Warnings.Add($"no repair could be planned: {failure.Message}");
            return null;
        }
    }

    private Demands TrafficOn(Snapshot snapshot)
    {
        if (_planned is not null && ReferenceEquals(_planned.Snapshot, snapshot))
        {
            return _planned.Demands;
        }

        try
        {
            return session.Traffic.ReadWithoutSampling(snapshot);
        }
        catch (InputException)
        {
            // Our rules name the flows that they carry.
            return TrafficMeter.Measure(snapshot);
        }
    }

    private Snapshot WithStuckSwitchesUnseen(Snapshot snapshot)
    {
        var unseen = snapshot.UnseenTables.ToDictionary();
        foreach (var @switch in _stuckSwitches.Select(snapshot.Network.FindSwitch).OfType<int>())
        {
            unseen.TryAdd(@switch, "it does not confirm changes");
        }

        return snapshot with
        {
            UnseenTables = unseen,
        };
    }
}
