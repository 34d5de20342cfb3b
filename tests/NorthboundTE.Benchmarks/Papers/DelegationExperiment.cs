using System.Diagnostics;
using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Scenarios;
using NorthboundTE.Core.Settings;
using NorthboundTE.Strategies;
using NorthboundTE.Strategies.Baselines;
using NorthboundTE.Strategies.Delegation.Choosing;
using NorthboundTE.Strategies.Delegation.Covers;
using NorthboundTE.Strategies.Delegation.Detours;
using NorthboundTE.Strategies.Planning;

namespace NorthboundTE.Benchmarks.Papers;

/// <summary>
/// The evaluation of Bauer and Zitterbart's flow delegation. Each flow has a rule on every hop, and all tables are cut to the same size:
/// the capacity reduction is how far that lies below the fullest table of the scenario. A solver handles it if all rules fit in every period.
/// </summary>
internal static class DelegationExperiment
{
    private const int Periods = 10;
    private const int PeriodsSeen = 3;
    private const int MostReduction = 80;
    private const int ReductionForOverheads = 20;

    /// <summary>The exact program can take seconds, so it runs on one scenario in so many.</summary>
    private const int ExactEvery = 10;

    private static readonly Solver[] Solvers =
    [
        new("default", DefaultSolver.Choose, outlook =>
            DefaultSolver.Search(outlook) is { FitsNow: true } schedule ? schedule : PublishedSolver.Choose(outlook)
        ),
        new("paper", PublishedSolver.Choose, PublishedSolver.Choose),
        new("greedy", GreedySolver.Choose, GreedySolver.Choose),
        new("exact", ExactSolver.Choose, FindAny: null),
    ];

    public static void Run(TextWriter output, int scenarios = 200)
    {
        var results = new Result[scenarios][];
        Parallel.For(0, scenarios, new ParallelOptions { MaxDegreeOfParallelism = Environment.ProcessorCount }, index =>
        {
            var trial = new Trial(seed: index + 1);
            results[index] =
            [
                .. Solvers
                    .Where(solver => solver.FindAny is not null || index % ExactEvery == 0)
                    .Select(solver => new Result(
                        solver.Name,
                        solver.FindAny is null ? null : trial.Limit(solver.FindAny),
                        trial.Play(solver.Choose, ReductionForOverheads, PeriodsSeen)
                    )),
            ];
        });

        output.WriteLine(
            "| solver | scenarios | reduction handled, median | for nine in ten | aggregation rules | detour Mbit/s | rule writes | ms, median | ms, 99th percentile |"
        );
        output.WriteLine("|---|--:|--:|--:|--:|--:|--:|--:|--:|");
        WriteRows(output, [.. results.Select(result => Array.FindAll(result, entry => entry.Limit is not null))]);
        WriteRows(output, Array.FindAll(results, result => result.Length == Solvers.Length));
        output.WriteLine();
        output.WriteLine(
            $"Each scenario has {Periods + 1} periods. Overheads and times are for one bottleneck and period at a reduction of {ReductionForOverheads}%, "
                + $"with {PeriodsSeen} periods in view. Overheads are medians over the scenarios that every solver handles there, counted in brackets."
        );
    }

    private static void WriteRows(TextWriter output, Result[][] scenarios)
    {
        var handledByAll = Array.FindAll(scenarios, results => results.All(result => result.Overheads is not null));
        foreach (var results in scenarios.SelectMany(results => results).GroupBy(result => result.Solver))
        {
            var limits = results.Select(result => (double?)result.Limit).OfType<double>().ToArray();
            var overheads = Array.ConvertAll(handledByAll, all =>
                all.Single(result => result.Solver == results.Key).Overheads
            );
            var times = overheads.SelectMany(overhead => overhead.Milliseconds).ToArray();
            string[] cells =
            [
                results.Key,
                $"{scenarios.Length} ({handledByAll.Length})",
                Quantile(limits, 0.5, "0'%'"),
                Quantile(limits, 0.1, "0'%'"),
                Quantile(overheads.Select(overhead => overhead.Rules), 0.5),
                Quantile(overheads.Select(overhead => overhead.Mbps), 0.5),
                Quantile(overheads.Select(overhead => overhead.Writes), 0.5, "0"),
                Quantile(times, 0.5),
                Quantile(times, 0.99),
            ];
            output.WriteLine($"| {string.Join(" | ", cells)} |");
        }
    }

    private static string Quantile(IEnumerable<double> values, double share, string format = "0.0") =>
        values.Order().ToArray() is { Length: > 0 } sorted
            ? sorted[(int)(share * sorted.Length)].ToString(format, null)
            : "-";

    /// <param name="FindAny">Fits exactly when <paramref name="Choose"/> does, and may be quicker. Null for a solver too slow to push to its limit.</param>
    private sealed record Solver(string Name, Func<Outlook, Schedule> Choose, Func<Outlook, Schedule> FindAny);

    private sealed record Result(string Solver, int? Limit, Overheads Overheads);

    /// <summary>Means over the bottlenecks of every period, and the time that each took.</summary>
    private sealed record Overheads(double Rules, double Mbps, double Writes, IReadOnlyList<double> Milliseconds);

    private sealed class Trial
    {
        private readonly Problem _problem;
        private readonly Survey[] _surveys;
        private readonly int _peak;

        public Trial(int seed)
        {
            var (network, demands) = BurstScenario.Generate(seed);
            var settings = new PlanSettings
            {
                NewFlows = NewFlows.Report,
                Delegation = new() { Horizon = BurstScenario.Duration, Periods = Periods },
            };
            _problem = new Situation(Snapshot.Of(network), demands, settings, default).Problem;
            _surveys =
            [
                .. Horizon
                    .Of(_problem, BaselineStrategy.Exact, BaselineStrategy.Exact.Solve(_problem).Rules)
                    .Select(period => new Survey(period.Problem, period.Rules, period.Since)),
            ];
            _peak = _surveys.Max(Fullest);
        }

        /// <summary>The largest reduction handled, in percent: found by bisection on the busiest period, then lowered until all periods fit.</summary>
        public int Limit(Func<Outlook, Schedule> choose)
        {
            var (handled, failed, busiest) = (0, MostReduction + 1, _surveys.MaxBy(Fullest));
            while (failed - handled > 1)
            {
                var reduction = (handled + failed) / 2;
                (handled, failed) = choose(new Outlook(Reduced(reduction), [busiest], new HashSet<Detour>())).FitsNow
                    ? (reduction, failed)
                    : (handled, reduction);
            }

            while (handled > 0 && Play(choose, handled, periodsSeen: 1) is null)
            {
                handled--;
            }

            return handled;
        }

        /// <summary>Carries out the first period of each schedule in turn. Null if one does not fit.</summary>
        public Overheads Play(Func<Outlook, Schedule> choose, int reduction, int periodsSeen)
        {
            var (problem, installed, times) = (
                Reduced(reduction),
                new Dictionary<Detour, Footprint>(),
                new List<double>()
            );
            var (bottlenecks, rules, traffic, writes) = (0, 0.0, 0.0, 0.0);
            for (var period = 0; period < _surveys.Length; period++)
            {
                var start = Stopwatch.GetTimestamp();
                var outlook = new Outlook(
                    problem,
                    [.. _surveys.Skip(period).Take(periodsSeen)],
                    installed.Keys.ToHashSet()
                );
                var schedule =
                    outlook.Bottlenecks.Count == 0
                        ? new Schedule([
                            [],
                        ])
                        : choose(outlook);
                if (!schedule.FitsNow)
                {
                    return null;
                }

                times.AddRange(
                    Enumerable.Repeat(
                        Stopwatch.GetElapsedTime(start).TotalMilliseconds / outlook.Bottlenecks.Count,
                        outlook.Bottlenecks.Count
                    )
                );
                var next = schedule.Now.ToDictionary(option => option.Detour, option => option[0]);
                bottlenecks += outlook.Spare[0].Count(spare => spare < 0);
                rules += next.Count;
                traffic += next.Values.Sum(footprint => footprint.Traffic);
                writes +=
                    next.Sum(pair => installed.ContainsKey(pair.Key) ? pair.Value.NewFlows : 1 + pair.Value.Borrowed)
                    + installed.Where(pair => !next.ContainsKey(pair.Key)).Sum(pair => 1 + pair.Value.Borrowed);
                installed = next;
            }

            return new Overheads(rules / bottlenecks, traffic / 1e6 / bottlenecks, writes / bottlenecks, times);
        }

        private static int Fullest(Survey survey) =>
            Enumerable.Range(0, survey.Rules.SwitchCount).Max(at => survey.Rules[at].Count);

        private Problem Reduced(int percent)
        {
            var (size, network) = (_peak * (100 - percent) / 100, _problem.Network);
            var smaller = new Network(
                [.. network.Switches.Select(@switch => @switch with { KnownTableSize = size })],
                network.Links,
                network.Hosts
            );
            return _problem with { Snapshot = Snapshot.Of(smaller), Room = [.. network.Switches.Select(_ => size)] };
        }
    }
}
