using NorthboundTE.Core;
using NorthboundTE.Core.Plans;
using NorthboundTE.Core.Replay;
using NorthboundTE.Core.Settings;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Core.Verification;
using NorthboundTE.Strategies.Problems;
using NorthboundTE.Strategies.Yardsticks;

namespace NorthboundTE.Strategies.Replay;

/// <summary>
/// Does what a scheduled run would have done with recorded traffic: plans on each interval from the rules that the
/// last plan left, and walks the next interval's flows through the result.
/// </summary>
public sealed class Replayer
{
    private readonly PlanSettings _settings;
    private readonly ReplayOptions _options;
    private readonly Ecmp _ecmp;
    private readonly OptimalLoad _optimum;
    private readonly ReplayWarnings _warnings;
    private readonly List<ReplayCycle> _cycles = [];
    private Snapshot _installed;
    private Plan? _firstPlan;
    private Exception? _firstRefusal;

    private Replayer(Snapshot snapshot, PlanSettings settings, ReplayOptions options, OptimalLoad optimum)
    {
        _installed = snapshot;
        _settings = settings;
        _options = options;
        _optimum = optimum;
        _ecmp = new Ecmp(snapshot.Network);
        _warnings = new ReplayWarnings(snapshot.Warnings);
    }

    /// <param name="intervals">In order of time. Only two are held at once.</param>
    /// <exception cref="InputException">There are not two intervals, or none can be planned for.</exception>
    /// <exception cref="RefusalException">Every plan was refused.</exception>
    public static ReplayResult Run(
        Snapshot snapshot,
        IEnumerable<(string Label, Demands Demands)> intervals,
        PlanSettings settings,
        ReplayOptions options,
        CancellationToken cancellation = default
    )
    {
        using var optimum = new OptimalLoad(snapshot.Network);
        var replayer = new Replayer(snapshot, settings, options, optimum);
        Interval? last = null;
        foreach (var (label, demands) in intervals)
        {
            cancellation.ThrowIfCancellationRequested();
            var next = new Interval(label, Scaled(demands, options.Scale));
            replayer._warnings.Add(label, demands.Warnings);
            if (last is not null)
            {
                replayer.RunCycle(last, next);
            }

            last = next;
        }

        return replayer.Result();
    }

    private static Demands Scaled(Demands demands, double scale) =>
        demands with
        {
            Flows = [.. demands.Flows.Select(flow => flow with { Rate = flow.Rate * scale })],
        };

    private void RunCycle(Interval seen, Interval next)
    {
        var cycle = PlanAndApply(seen, new ReplayCycle(seen.Label, next.Label));
        _cycles.Add(Judge(next, cycle));
        _options.Progress?.Report(_cycles.Count);
    }

    /// <summary>A run that fails writes nothing, so a refused plan leaves the rules as they were.</summary>
    private ReplayCycle PlanAndApply(Interval seen, ReplayCycle cycle)
    {
        var isInstall = _firstPlan is null && !_installed.HasOurRules;
        try
        {
            using var deadline = StartDeadline();
            var plan = Planner.Plan(_installed, seen.Demands, _settings, progress: null, deadline.Token);
            if (!isInstall)
            {
                _options.Guard?.Invoke(plan);
            }

            _installed = plan.Desired;
            _firstPlan ??= plan;
            _warnings.Add(seen.Label, plan.Warnings);
            return cycle with
            {
                PromisedLoad = plan.After.MaxUtilization,
                Changes = plan.ChangeCount,
                IsInstall = isInstall,
                Refusal = plan.RepairOnly ? "there was no full plan, and only lost traffic was repaired" : null,
            };
        }
        catch (Exception refusal) when (refusal is RefusalException or InputException)
        {
            _firstRefusal ??= refusal;
            return cycle with { Refusal = refusal.Message };
        }
    }

    private ReplayCycle Judge(Interval next, ReplayCycle cycle)
    {
        // The settings' classes give flows their bounds.
        var (demands, _) = PlanDefaults.Complete(_installed, next.Demands, _settings);
        var figures = Verifier.Measure(_installed, demands);
        using var deadline = StartDeadline();
        return cycle with
        {
            Load = figures.MaxUtilization,
            BusiestLink = figures.MaxUtilization > 0 ? figures.BusiestLink : null,
            UnroutedFlows = figures.UnroutedFlows,
            BoundsMissed = figures.BoundsMissed,
            EcmpLoad = _ecmp.Measure(demands).MaxUtilization,
            OptimalLoad = _optimum.For(demands, _options.TimeLimit is null ? default : deadline.Token),
        };
    }

    private CancellationTokenSource StartDeadline() =>
        new(_options.TimeLimit ?? Timeout.InfiniteTimeSpan, _options.Clock);

    private ReplayResult Result()
    {
        if (_cycles.Count == 0)
        {
            throw new InputException("a replay needs two intervals or more: one to plan on, and the next to judge by");
        }

        if (_firstPlan is null)
        {
            var message = $"no interval has a plan; at {_cycles[0].PlannedOn}: {_cycles[0].Refusal}";
            throw _firstRefusal is RefusalException ? new RefusalException(message) : new InputException(message);
        }

        return new ReplayResult(_firstPlan, _cycles, _ecmp.Metric)
        {
            Scale = _options.Scale,
            Warnings = [.. _warnings.ToList(), .. OptimumWarnings()],
        };
    }

    private IEnumerable<string> OptimumWarnings()
    {
        var unsolved = _cycles.Count(cycle => cycle.OptimalLoad is null);
        if (_optimum.IsTooLarge)
        {
            yield return $"the optimum is left out: its linear program would have {_optimum.Variables} variables, "
                + $"and the limit is {OptimalLoad.MostVariables}";
        }
        else if (unsolved > 0)
        {
            yield return $"the optimum leaves out {unsolved} of {_cycles.Count} intervals, for which it was not "
                + "found; try a longer --time-limit";
        }
    }

    private sealed record Interval(string Label, Demands Demands);
}
