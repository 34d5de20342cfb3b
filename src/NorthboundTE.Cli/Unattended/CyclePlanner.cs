using NorthboundTE.Cli.Measuring;
using NorthboundTE.Cli.Planning;
using NorthboundTE.Core;
using NorthboundTE.Core.Plans;
using NorthboundTE.Core.Settings;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Formats.Settings;

namespace NorthboundTE.Cli.Unattended;

/// <summary>Makes each cycle's plan, and falls back on the traffic and tunnels that earlier cycles have read.</summary>
internal sealed class CyclePlanner(Configuration settings, RunLog log)
{
    /// <summary>The share of the watch interval that the first try at a repair gets for planning.</summary>
    private const double RepairShareOfWatch = 0.5;

    private KnownTraffic? _traffic;
    private PlanSettings? _planSettings;

    public async Task<Plan> PlanAsync(Cycle cycle)
    {
        // A repair waits neither for a sample, nor for rules that an abandoned apply has left pending.
        var isRepair = cycle.Due.IsRepair;
        var first = await cycle.Planner.ReadAsync(awaitPending: !isRepair, cycle.Cancellation);
        var planSettings = ReadPlanSettings();
        var observation = isRepair ? WithKnownTraffic(cycle, first) : await MeasureAsync(cycle, first);
        var timeLimit = TimeLimitOf(cycle.Due, observation, planSettings);
        return await cycle.Planner.PlanAsync(observation, planSettings, timeLimit, cycle.Cancellation);
    }

    /// <summary>Whether backups have absorbed a cut. A hurried plan would then only leave cables exposed.</summary>
    private static bool BackupsCarryAll(Observation observation, PlanSettings planSettings) =>
        InstalledRules.FailedOver(observation.Snapshot).Any()
        && !InstalledRules.LoseTraffic(observation.Snapshot, observation.Demands, Absences.AllowingAll(planSettings));

    private TimeSpan? TimeLimitOf(DueCycle due, Observation observation, PlanSettings planSettings)
    {
        if (!due.IsRepair || due.IsRetry || BackupsCarryAll(observation, planSettings))
        {
            return settings.TimeLimit;
        }

        // The first try at a repair gets little time, as traffic is being lost meanwhile.
        var repairLimit = settings.Run.Watch * RepairShareOfWatch;
        return settings.TimeLimit < repairLimit ? settings.TimeLimit : repairLimit;
    }

    private PlanSettings ReadPlanSettings()
    {
        try
        {
            // Traffic that no path can carry must not hold up the rest.
            _planSettings = settings.ForPlan() with { AllowPartition = true };
        }
        catch (InputException error) when (_planSettings is not null)
        {
            log.Warning("tunnels", $"{error.Message}; planning for the file as it last read");
        }

        return _planSettings;
    }

    private async Task<Observation> MeasureAsync(Cycle cycle, Snapshot first)
    {
        try
        {
            var observation = await cycle.Planner.SampleAsync(first, cycle.Cancellation);
            if (_traffic is not null)
            {
                observation = observation with { Demands = _traffic.Dampen(observation.Demands) };
            }

            _traffic = new KnownTraffic(observation);
            return observation;
        }
        catch (InputException error) when (settings.Traffic.DemandsFile is not null && _traffic is not null)
        {
            // The file may be half written, or name a host that is down.
            log.Warning("demands", $"{error.Message}; planning for the file as it last read");
            return WithKnownTraffic(cycle, first);
        }
    }

    private Observation WithKnownTraffic(Cycle cycle, Snapshot snapshot)
    {
        var demands = _traffic is null ? ReadCurrent() : _traffic.MapOnto(snapshot.Network, ReadCurrent);
        return new Observation(snapshot, demands);

        Demands ReadCurrent() => cycle.Session.Traffic.ReadWithoutSampling(snapshot);
    }
}
