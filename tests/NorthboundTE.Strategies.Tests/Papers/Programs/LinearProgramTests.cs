using Google.OrTools.LinearSolver;
using NorthboundTE.Strategies.Papers.Programs;

namespace NorthboundTE.Strategies.Tests.Papers.Programs;

public sealed class LinearProgramTests
{
    [Test]
    public void A_program_with_time_to_spare_is_solved([Values] bool isInteger)
    {
        using var deadline = new CancellationTokenSource();
        using var program = new LinearProgram("a test", isInteger, variables: 1);
        var choice = program.Choice();
        program.AtLeast(0.5).SetCoefficient(choice, 1);

        Assert.That(program.Minimise([(choice, 1)], deadline.Token), Is.True);
        Assert.That(choice.SolutionValue(), Is.EqualTo(isInteger ? 1 : 0.5).Within(1e-9));
    }

    [Test]
    public void A_hard_program_ends_unproven_when_time_is_up([Values] bool isInteger)
    {
        using var deadline = new CancellationTokenSource();
        using var program = new LinearProgram("a test", isInteger, variables: 1);
        var objective = Covering(program, size: 4_000);

        program.Minimise(ThenExpire(objective, deadline), deadline.Token);

        Assert.That(program.Caveats(), Has.One.Contains("stopped at its limit"));
    }

    /// <summary>A random covering problem, which takes any solver many seconds.</summary>
    private static (Variable, double)[] Covering(LinearProgram program, int size)
    {
        const int ChoicesPerRow = 12;
        var random = new Random(1);
        var choices = Enumerable.Range(0, size).Select(_ => program.Choice()).ToArray();
        for (var row = 0; row < size; row++)
        {
            var covered = program.AtLeast(1);
            foreach (var choice in random.GetItems(choices, ChoicesPerRow))
            {
                covered.SetCoefficient(choice, 1);
            }
        }

        return [.. choices.Select(choice => (choice, 1 + random.NextDouble()))];
    }

    /// <summary>The objective is read last, so time runs out once the solver has begun.</summary>
    private static IEnumerable<(Variable, double)> ThenExpire(
        (Variable, double)[] objective,
        CancellationTokenSource deadline
    )
    {
        foreach (var term in objective)
        {
            yield return term;
        }

        deadline.CancelAfter(TimeSpan.FromMilliseconds(50));
    }
}
