using NorthboundTE.Core;
using NorthboundTE.Core.Plans;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Settings;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Core.Verification;
using NorthboundTE.Strategies.Planning;

namespace NorthboundTE.Strategies;

/// <summary>Runs strategies, solvers and the papers' baselines on one input, each from empty tables, and has the verifier score them.</summary>
public static class Comparison
{
    private const string Presto = "presto";

    /// <summary>What runs unless the caller chooses: everything but the integer programs, which suit only small cases.</summary>
    public static IReadOnlyList<string> UsualEntrants { get; } =
    [
        .. Catalogue.Papers.SelectMany(paper => new[] { paper.Name, $"{paper.Name}/paper" }),
        .. Catalogue.Baselines.Concat(Catalogue.Rivals).Select(entry => entry.Name == "edge" ? Presto : entry.Name),
    ];

    /// <param name="entrants">Each a strategy or baseline, perhaps with a solver: <c>hifi</c>, <c>hifi/exact</c>, <c>devoflow</c>.</param>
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
        var field = (entrants ?? UsualEntrants).Select(name => (Name: name, Entrant: Parse(name))).ToArray();
        (demands, settings) = Premises.Complete(snapshot, demands, settings);
        var empty = snapshot.With(new RuleSet(snapshot.Tables.Count));
        var rows = field
            .Select(entry =>
            {
                progress?.Report($"Running {entry.Name}");
                using var hurry = new CancellationTokenSource(timeLimit ?? Timeout.InfiniteTimeSpan, clock);
                return Score(
                    entry.Name,
                    entry.Entrant.Strategy,
                    settings with
                    {
                        Solver = entry.Entrant.Solver,
                    },
                    hurry.Token
                );
            })
            .ToArray();

        // A bound holds for the input, whoever proved it.
        var bound = rows.Max(row => row.LoadBound);
        return [.. rows.Select(row => row with { LoadBound = bound })];

        ComparisonRow Score(string name, IStrategy strategy, PlanSettings chosen, CancellationToken hurry)
        {
            var start = clock.GetTimestamp();
            try
            {
                var draft = Draft.Of(strategy, empty, demands, chosen, hurry);
                var time = clock.GetElapsedTime(start);
                var verdict = Verifier.Check(
                    empty.With(draft.Rules),
                    demands,
                    chosen,
                    empty,
                    draft.Situation.LeftToController
                );
                return new ComparisonRow(name, verdict.Figures, time)
                {
                    LoadBound = draft.Proposal.LoadBound,
                    Obstacle = draft.Overflow ?? (verdict.IsSound ? null : verdict.Faults[0]),
                };
            }
            catch (Exception failure) when (failure is RefusalException or InputException)
            {
                return new ComparisonRow(name, null, clock.GetElapsedTime(start)) { Obstacle = failure.Message };
            }
        }
    }

    private static (IStrategy Strategy, SolverChoice Solver) Parse(string entrant)
    {
        var parts = entrant.ToLowerInvariant().Split('/', 2);
        if (Catalogue.Rivals.FirstOrDefault(rival => rival.Name == parts[0]).Strategy is { } rival)
        {
            return (rival, SolverChoice.Paper);
        }

        string[] known = [.. Catalogue.Names, Presto, .. Catalogue.Rivals.Select(entry => entry.Name)];
        if (!known.Contains(parts[0]))
        {
            throw new InputException($"there is no strategy '{parts[0]}'; choose from {string.Join(", ", known)}");
        }

        return
            Enum.TryParse<SolverChoice>(
                parts.ElementAtOrDefault(1) ?? nameof(SolverChoice.Default),
                ignoreCase: true,
                out var solver
            ) && Enum.IsDefined(solver)
            ? (Catalogue.Named(parts[0] == Presto ? "edge" : parts[0]), solver)
            : throw new InputException($"'{entrant}' names no solver; choose default, paper or exact");
    }
}
