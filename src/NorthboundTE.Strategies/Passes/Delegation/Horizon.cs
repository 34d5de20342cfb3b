using NorthboundTE.Core.Rules;
using NorthboundTE.Strategies.Codec;
using NorthboundTE.Strategies.Problems;
using NorthboundTE.Strategies.State;

namespace NorthboundTE.Strategies.Passes.Delegation;

/// <summary>The state that the earlier passes want at one moment.</summary>
/// <param name="Since">When the period before this one was, in seconds from now.</param>
internal sealed record Period(RoutingState State, double Since = 0)
{
    public RuleSet Rules { get; } = RuleEncoder.Encode(State);
}

/// <summary>
/// The moments that delegation looks at: now, and the busiest of each period that the forecast reaches.
/// </summary>
internal static class Horizon
{
    /// <param name="solve">
    /// Only the earlier passes know which rules later flows will need. They are asked for each period, with the rules
    /// of the one before as installed. Null ends the horizon.
    /// </param>
    public static IEnumerable<Period> Of(RoutingState now, Func<Problem, RoutingState?> solve)
    {
        var problem = now.Problem;
        var period = new Period(now);
        yield return period;

        var since = 0.0;
        foreach (var moment in BusiestMoments(problem).TakeWhile(_ => !problem.IsOutOfTime))
        {
            if (solve(At(moment, problem, period.Rules)) is not { } state)
            {
                yield break;
            }

            period = new Period(state, since);
            since = moment;
            yield return period;
        }
    }

    private static Problem At(double moment, Problem problem, RuleSet installed)
    {
        var present = problem.Flows.Zip(problem.FixedPaths, (flow, path) => (Flow: flow, Path: path));
        var later = problem.Forecast.Select(flow => (Flow: flow, Path: (int[]?)null));
        var running = present.Concat(later).Where(pair => pair.Flow.Terms.RunsAt(moment)).ToArray();
        return problem with
        {
            Flows = [.. running.Select(pair => pair.Flow)],
            FixedPaths = [.. running.Select(pair => pair.Path)],
            Installed = new InstalledRules(installed, problem.Codec),
            Forecast = [],
        };
    }

    /// <summary>In each period, the start of a flow after which the most flows run.</summary>
    private static IEnumerable<double> BusiestMoments(Problem problem)
    {
        var settings = problem.Settings.Delegation;
        var starts = problem
            .Forecast.Select(flow => flow.Terms.Start ?? 0)
            .Where(start => start <= settings.Horizon)
            .Order()
            .ToArray();
        if (starts.Length == 0 || settings.Periods < 1)
        {
            return [];
        }

        var ends = problem
            .Flows.Concat(problem.Forecast)
            .Select(flow => flow.Terms.End)
            .OfType<double>()
            .Order()
            .ToArray();
        var ended = 0;
        var moments = new List<(double Time, int FlowsGained)>();
        foreach (var (started, time) in starts.Index())
        {
            while (ended < ends.Length && ends[ended] <= time)
            {
                ended++;
            }

            moments.Add((time, started - ended));
        }

        var periods = moments.GroupBy(moment => Math.Ceiling(moment.Time / starts[^1] * settings.Periods));
        return periods.Select(period => period.MaxBy(moment => moment.FlowsGained).Time);
    }
}
