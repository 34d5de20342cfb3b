using NorthboundTE.Cli.Measuring;
using NorthboundTE.Cli.Shell;
using NorthboundTE.Core.Plans;
using NorthboundTE.Core.Settings;
using NorthboundTE.Strategies;

namespace NorthboundTE.Cli.Planning;

/// <summary>
/// Runs the planner on another thread. The planner knows only a soft deadline and cannot be stopped, so on
/// cancellation the caller returns at once and leaves it to finish on its own.
/// </summary>
internal sealed class BackgroundPlanner(Invocation invocation, IProgress<string>? progress)
{
    /// <summary>
    /// The planner blocks while the thread pool runs its parallel loops. On a thread of the pool it would keep a core
    /// from those loops, until the pool noticed and grew, which takes half a second or more.
    /// </summary>
    public static Task<Plan> OnOwnThread(Func<Plan> plan, CancellationToken cancellation) =>
        Task.Factory.StartNew(plan, cancellation, TaskCreationOptions.LongRunning, TaskScheduler.Default);

    /// <param name="settings">From <see cref="TunnelsFileSettings.ForPlan"/>.</param>
    public async Task<Plan> PlanAsync(
        Observation observation,
        PlanSettings settings,
        TimeSpan? timeLimit,
        CancellationToken cancellation
    )
    {
        var (snapshot, demands) = observation;
        using var timer = new CancellationTokenSource(timeLimit ?? Timeout.InfiniteTimeSpan, invocation.Time);
        var softDeadline = timer.Token;
        try
        {
            var planning = OnOwnThread(
                () => Planner.Plan(snapshot, demands, settings, progress, softDeadline),
                cancellation
            );
            var plan = await planning.WaitAsync(cancellation);
            return WithHints(plan, observation, settings.Strategy);
        }
        finally
        {
            await timer.CancelAsync();
        }
    }

    private Plan WithHints(Plan plan, Observation observation, string strategy)
    {
        List<string> warnings = [.. plan.Warnings, .. CapacityHint.For(observation, plan.Before)];
        if (invocation.Settings.TunnelsFile is not null && strategy != "tunnels")
        {
            warnings.Add($"the tunnels file has no effect on {strategy}; it is for --strategy tunnels");
        }

        return plan with
        {
            Warnings = warnings,
        };
    }
}
