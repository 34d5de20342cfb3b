using NorthboundTE.Strategies.Papers.Delegation;
using NorthboundTE.Strategies.Passes.Delegation.Choosing;

namespace NorthboundTE.Benchmarks.Papers.Delegation;

/// <summary>
/// The evaluation of Bauer and Zitterbart's flow delegation. Each flow has a rule on every hop, and all tables are cut
/// to the same size: the capacity reduction is how far that lies below the fullest table of the scenario. A solver
/// handles a reduction if all rules fit in every period.
/// </summary>
internal static class DelegationExperiment
{
    private const int Scenarios = 200;

    /// <summary>The present and two periods of forecast.</summary>
    private const int PeriodsInView = 3;

    /// <summary>In percent: low enough that every solver handles most scenarios, so that they compare.</summary>
    private const int ReductionForOverheads = 20;

    /// <summary>The exact program can take seconds, so it runs on one scenario in so many.</summary>
    private const int ExactEvery = 10;

    private static readonly PublishedDelegation Published = new();
    private static readonly GreedyDelegation Greedy = new();

    private static readonly Entrant[] Entrants =
    [
        new("default", new DetourSearch(fallback: Published).Solve, FindAny: SearchElsePublished),
        new("paper", Published.Solve, FindAny: Published.Solve),
        new("greedy", Greedy.Solve, FindAny: Greedy.Solve),
        new("exact", new ExactDelegation().Solve, FindAny: null),
    ];

    public static void Run(TextWriter output)
    {
        var results = new Result[Scenarios][];
        var options = new ParallelOptions { MaxDegreeOfParallelism = Environment.ProcessorCount };
        Parallel.For(0, Scenarios, options, index => results[index] = RunScenario(index));

        var withoutExact = results.Select(scenario => scenario.Where(HasLargestReduction).ToArray());
        var withExact = results.Where(scenario => scenario.Length == Entrants.Length);
        output.WriteLine(
            "| solver | scenarios | reduction handled, median | for nine in ten | aggregation rules | detour Mbit/s "
                + "| rule writes | ms, median | ms, 99th percentile |"
        );
        output.WriteLine("|---|--:|--:|--:|--:|--:|--:|--:|--:|");
        WriteRows(output, [.. withoutExact]);
        WriteRows(output, [.. withExact]);
        output.WriteLine();
        output.WriteLine(
            $"Each scenario has {Scenario.ForecastPeriods + 1} periods. Overheads and times are for one bottleneck and "
                + $"period at a reduction of {ReductionForOverheads}%, with {PeriodsInView} periods in view. "
                + "Overheads are medians over the scenarios that every solver handles there, counted in brackets."
        );
    }

    private static Schedule SearchElsePublished(DelegationProblem problem)
    {
        var schedule = DetourSearch.Search(problem);
        return schedule.FitsNow ? schedule : Published.Solve(problem);
    }

    private static Result[] RunScenario(int index)
    {
        var scenario = new Scenario(seed: index + 1);
        var results = new List<Result>();
        foreach (var entrant in Entrants.Where(entrant => !entrant.IsSlow || index % ExactEvery == 0))
        {
            int? largestReduction = entrant.IsSlow ? null : scenario.LargestReduction(entrant.FindAny);
            var overheads = scenario.Simulate(entrant.Solve, ReductionForOverheads, PeriodsInView);
            results.Add(new Result(entrant.Name, largestReduction, overheads));
        }

        return [.. results];
    }

    private static bool HasLargestReduction(Result result) => result.LargestReduction is not null;

    private static void WriteRows(TextWriter output, Result[][] scenarios)
    {
        var handledByAll = scenarios.Where(scenario => scenario.All(result => result.Overheads is not null)).ToArray();
        var overheadsBySolver = handledByAll
            .SelectMany(scenario => scenario)
            .ToLookup(result => result.Solver, result => result.Overheads);
        foreach (var results in scenarios.SelectMany(scenario => scenario).GroupBy(result => result.Solver))
        {
            var reductions = results.Where(HasLargestReduction).Select(result => (double)result.LargestReduction);
            var overheads = overheadsBySolver[results.Key];
            var times = overheads.SelectMany(overhead => overhead.Milliseconds);
            MarkdownTable.WriteRow(
                output,
                results.Key,
                $"{scenarios.Length} ({handledByAll.Length})",
                Median(reductions, "0'%'"),
                Quantile(reductions, 0.1, "0'%'"),
                Median(overheads.Select(overhead => overhead.AggregationRules), "0.0"),
                Median(overheads.Select(overhead => overhead.DetourMbps), "0.0"),
                Median(overheads.Select(overhead => overhead.RuleWrites), "0"),
                Median(times, "0.0"),
                Quantile(times, 0.99, "0.0")
            );
        }
    }

    private static string Median(IEnumerable<double> values, string format) => Quantile(values, 0.5, format);

    private static string Quantile(IEnumerable<double> values, double share, string format)
    {
        var sorted = values.Order().ToArray();
        return sorted.Length == 0 ? "-" : sorted[(int)(share * sorted.Length)].ToString(format, null);
    }

    /// <param name="FindAny">
    /// Fits exactly when <paramref name="Solve"/> does, and may be quicker. Null for a solver that is too slow to find
    /// its largest reduction.
    /// </param>
    private sealed record Entrant(string Name, Scheduler Solve, Scheduler? FindAny)
    {
        public bool IsSlow => FindAny is null;
    }

    /// <param name="Overheads">Null if the solver does not handle <see cref="ReductionForOverheads"/>.</param>
    private sealed record Result(string Solver, int? LargestReduction, Overheads? Overheads);
}
