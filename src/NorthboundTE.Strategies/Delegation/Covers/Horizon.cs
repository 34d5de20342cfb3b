using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Traffic;

namespace NorthboundTE.Strategies.Delegation.Covers;

/// <summary>The moments that a choice looks at: now, and the busiest of each period that the forecast reaches.</summary>
internal static class Horizon
{
    /// <summary>Only the strategy knows which rules later flows will need, so it is asked for each period, with today's rules as installed.</summary>
    public static IEnumerable<(Problem Problem, RuleSet Rules, double Since)> Of(
        Problem problem,
        IStrategy strategy,
        RuleSet rules
    )
    {
        yield return (problem, rules, 0);

        var (installed, since) = (rules, 0.0);
        var flows = problem
            .Flows.Zip(problem.FixedPaths)
            .Concat(problem.Forecast.Select(flow => (First: flow, Second: (int[]?)null)))
            .ToArray();
        foreach (var moment in BusiestMoments(problem).TakeWhile(_ => !problem.Hurry.IsCancellationRequested))
        {
            var running = Array.FindAll(flows, pair => pair.First.Terms.RunsAt(moment));
            var then = problem with
            {
                Flows = [.. running.Select(pair => pair.First)],
                FixedPaths = [.. running.Select(pair => pair.Second)],
                Installed = installed,
                Forecast = [],
            };
            if (Attempt.ToSolve(strategy, then) is not { } proposal)
            {
                yield break;
            }

            yield return (then, proposal.Rules, since);
            (installed, since) = (proposal.Rules, moment);
        }
    }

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

        var (ends, ended) = (
            problem.Flows.Concat(problem.Forecast).Select(EndOf).Order().Append(double.PositiveInfinity).ToArray(),
            0
        );
        var gains = new (double Moment, int Flows)[starts.Length];
        foreach (var (started, moment) in starts.Index())
        {
            while (ends[ended] <= moment)
            {
                ended++;
            }

            gains[started] = (moment, started - ended);
        }

        return gains.GroupBy(
            gain => Math.Ceiling(gain.Moment / starts[^1] * settings.Periods),
            (_, period) => period.MaxBy(gain => gain.Flows).Moment
        );

        static double EndOf(Flow flow) => flow.Terms.End ?? double.PositiveInfinity;
    }
}
