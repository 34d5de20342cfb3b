using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Plans;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Settings;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Strategies.Planning;
using NorthboundTE.Strategies.Presets;
using NorthboundTE.Strategies.Problems;
using NorthboundTE.Strategies.Yardsticks;

namespace NorthboundTE.Strategies;

/// <summary>
/// Runs strategies, solvers and the papers' baselines on one input, each from empty tables. The verifier scores the
/// rules that a plan would write. ECMP, which has no rules, is the yardstick.
/// </summary>
public static class Comparison
{
    /// <summary>The HiFi paper's name for the <c>edge</c> baseline.</summary>
    private const string Presto = "presto";

    /// <summary>
    /// What runs unless the caller chooses: everything but the integer programs, which suit only small cases.
    /// </summary>
    public static IReadOnlyList<string> UsualEntrants { get; } =
    [
        .. Catalogue.Papers.SelectMany(paper => new[] { paper.Name, $"{paper.Name}/paper" }),
        .. Catalogue.Baselines.Select(baseline => baseline.Name == "edge" ? Presto : baseline.Name),
        .. Catalogue.Rivals.Select(rival => rival.Name),
        Ecmp.Name,
    ];

    /// <param name="entrants">
    /// Each a strategy or baseline, perhaps with a solver: <c>hifi</c>, <c>hifi/exact</c>, <c>devoflow</c>.
    /// </param>
    /// <param name="timeLimit">For each entrant.</param>
    public static IReadOnlyList<ComparisonRow> Run(
        Snapshot snapshot,
        Demands demands,
        PlanSettings settings,
        TimeProvider clock,
        IEnumerable<string>? entrants = null,
        TimeSpan? timeLimit = null,
        IProgress<string>? progress = null
    )
    {
        var parsed = (entrants ?? UsualEntrants).Select(Parse).ToArray();
        var (allDemands, common) = PlanDefaults.Complete(snapshot, demands, settings);
        var empty = snapshot.With(new RuleSet(snapshot.Tables.Count));
        var rows = new List<ComparisonRow>();
        foreach (var entrant in parsed)
        {
            progress?.Report($"Running {entrant.Name}");
            if (entrant.Strategy is null)
            {
                rows.Add(ScoreEcmp(entrant.Name, snapshot.Network, allDemands, clock));
                continue;
            }

            using var deadline = new CancellationTokenSource(timeLimit ?? Timeout.InfiniteTimeSpan, clock);
            var drafter = new Drafter(entrant.Strategy, common with { Solver = entrant.Solver }, deadline.Token);
            rows.Add(Score(entrant.Name, drafter, empty, allDemands, clock));
        }

        // A bound holds for the input, whoever proved it.
        var bound = rows.Max(row => row.LoadBound);
        return [.. rows.Select(row => row with { LoadBound = bound })];
    }

    private static ComparisonRow Score(
        string name,
        Drafter drafter,
        Snapshot empty,
        Demands demands,
        TimeProvider clock
    )
    {
        var start = clock.GetTimestamp();
        try
        {
            var draft = drafter.DraftUntilSettled(empty, demands);
            var time = clock.GetElapsedTime(start);
            var verdict = draft.Verify(empty, empty.With(draft.Rules));
            var fault = verdict.IsSound ? null : verdict.Faults[0];
            return new ComparisonRow(name, verdict.Figures, time)
            {
                LoadBound = draft.LoadBound,
                Obstacle = draft.Overflow?.Describe(draft.Problem) ?? fault,
            };
        }
        catch (Exception failure) when (failure is RefusalException or InputException)
        {
            return new ComparisonRow(name, null, clock.GetElapsedTime(start)) { Obstacle = failure.Message };
        }
    }

    private static ComparisonRow ScoreEcmp(string name, Network network, Demands demands, TimeProvider clock)
    {
        var start = clock.GetTimestamp();
        var ecmp = new Ecmp(network);
        var figures = ecmp.Measure(demands);
        return new ComparisonRow(name, figures, clock.GetElapsedTime(start))
        {
            IsYardstick = true,
            Obstacle = $"equal-cost multipath on {ecmp.Metric}; a yardstick, which is never installed",
        };
    }

    private static Entrant Parse(string entrant)
    {
        var parts = entrant.ToLowerInvariant().Split('/', 2);
        var name = parts[0];
        if (name == Ecmp.Name)
        {
            return parts.Length == 1
                ? new Entrant(entrant, Strategy: null, SolverChoice.Default)
                : throw new InputException($"'{entrant}' names a solver, and {Ecmp.Name} has none");
        }

        if (Catalogue.Rivals.FirstOrDefault(strategy => strategy.Name == name) is { } rival)
        {
            return new Entrant(entrant, rival, SolverChoice.Paper);
        }

        string[] known = [.. Catalogue.Names, Presto, .. Catalogue.Rivals.Select(strategy => strategy.Name), Ecmp.Name];
        if (!known.Contains(name))
        {
            throw new InputException($"there is no strategy '{name}'; choose from {string.Join(", ", known)}");
        }

        var solverName = parts.ElementAtOrDefault(1) ?? nameof(SolverChoice.Default);
        if (!Enum.TryParse<SolverChoice>(solverName, ignoreCase: true, out var solver) || !Enum.IsDefined(solver))
        {
            throw new InputException($"'{entrant}' names no solver; choose default, paper or exact");
        }

        return new Entrant(entrant, Catalogue.Named(name == Presto ? "edge" : name), solver);
    }

    /// <param name="Strategy">Null for ECMP.</param>
    private sealed record Entrant(string Name, Strategy? Strategy, SolverChoice Solver);
}
