using NorthboundTE.Cli.Settling;
using NorthboundTE.Cli.Shell;
using NorthboundTE.Controllers.Applying;
using NorthboundTE.Controllers.Measuring;
using NorthboundTE.Core;
using NorthboundTE.Core.Plans;
using NorthboundTE.Core.Settings;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Formats.Views;
using NorthboundTE.Strategies;

namespace NorthboundTE.Cli.Work;

/// <summary>
/// Plans for one apply, or one cycle of a run. It plans only on a steady topology, and whatever then stands in the way
/// of a full plan, it can still offer one that repairs the traffic that our rules lose.
/// </summary>
internal sealed class LivePlanner(Invocation invocation, Source source, SteadyTopology steady)
{
    /// <summary>How long a plan without a time limit may keep lost traffic waiting.</summary>
    private static readonly TimeSpan LongestPlanning = TimeSpan.FromSeconds(30);

    /// <summary>For proving and ordering a plan, which come on top of its time limit.</summary>
    private static readonly TimeSpan LongestOverrun = TimeSpan.FromSeconds(5);

    private readonly HashSet<string> _stuckSwitches = [];
    private PlanSettings _settings = invocation.Settings.Plan;
    private Observation? _planned;

    /// <param name="awaitPending">Whether rules that an earlier apply left pending get time to be confirmed.</param>
    public async Task<Snapshot> ReadAsync(bool awaitPending, CancellationToken cancellation)
    {
        source.DefersSettingsErrors = true;
        var first = awaitPending ? await source.ReadSettledAsync(cancellation) : await source.ReadAsync(cancellation);
        return source.Admitted(await steady.WaitAsync(first, source.ReadAsync, cancellation));
    }

    /// <param name="first">From <see cref="ReadAsync"/>.</param>
    public async Task<Observation> SampleAsync(Snapshot first, CancellationToken cancellation)
    {
        var seen = await source.SampleAsync(first, cancellation);
        if (ReferenceEquals(seen.Snapshot, first))
        {
            return seen;
        }

        var last = source.Admitted(await steady.WaitAsync(seen.Snapshot, source.ReadAsync, cancellation));
        return ReferenceEquals(last, seen.Snapshot)
            ? seen
            : seen with
            {
                Snapshot = last,
                Demands = TrafficMeter.Measure(first, last),
            };
    }

    /// <summary>A planner that overruns is given up for a repair, if there is loss to repair.</summary>
    public async Task<Plan> PlanAsync(
        Observation seen,
        PlanSettings settings,
        TimeSpan? timeLimit,
        IProgress<string>? progress,
        CancellationToken cancellation
    )
    {
        _planned = seen;
        _settings = settings;
        invocation.SizeLimit.CheckPlan(seen.Snapshot, seen.Demands, settings);

        using var giveUp = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        var limited = invocation.Settings with { TimeLimit = timeLimit };
        var planning = Planning.PlanAsync(seen, limited, settings, invocation.Time, progress, giveUp.Token);
        var patience = timeLimit + LongestOverrun ?? LongestPlanning;
        await ((Task)planning)
            .WaitAsync(patience, invocation.Time, cancellation)
            .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (planning.IsCompleted || cancellation.IsCancellationRequested)
        {
            return await planning;
        }

        var repair = await TryRepairAsync($"planning took over {Wording.Time(patience)}", cancellation);
        if (repair is null || planning.IsCompletedSuccessfully)
        {
            return await planning;
        }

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
        await steady.WaitAsync(await source.ReadAsync(cancellation), source.ReadAsync, cancellation);
        return await TryRepairAsync(outcome.Message, cancellation);
    }

    private async Task<Plan?> TryRepairAsync(string obstacle, CancellationToken cancellation)
    {
        if (source.Latest is not { HasOurRules: true } latest)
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
            source.Warnings.Add([$"no repair could be planned: {Failure.OfAny(error, cancellation).Message}"]);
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
            return source.Glance(snapshot);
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
        foreach (var at in _stuckSwitches.Select(snapshot.Network.FindSwitch).OfType<int>())
        {
            unseen.TryAdd(at, "it does not confirm changes");
        }

        return snapshot with
        {
            UnseenTables = unseen,
        };
    }
}
