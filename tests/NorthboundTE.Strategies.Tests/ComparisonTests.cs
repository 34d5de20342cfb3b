using NorthboundTE.Core;
using NorthboundTE.Core.Settings;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Strategies.Codec;
using NorthboundTE.Strategies.Presets;
using NorthboundTE.Testing;
using static NorthboundTE.Strategies.Tests.TestPlans;

namespace NorthboundTE.Strategies.Tests;

[Parallelizable(ParallelScope.All)]
public class ComparisonTests
{
    [TestCaseSource(typeof(TestPlans), nameof(TestPlans.StrategiesAndModes))]
    public void An_entrant_gets_the_figures_of_its_plan_from_empty_tables(string strategy, NewFlows mode) =>
        RandomCase.Each(strategy, mode, seeds: 1, (input, _) => AssertScoredAsPlanned(input));

    [Test]
    public void A_comparison_scores_rules_that_do_not_fit_and_says_so()
    {
        var network = TestNetworks.Ring(5, tableSize: 20);
        var demands = network.RandomDemands(new Random(1), 50);
        string[] entrants = ["hifi", "exact", "devoflow"];

        var rows = Comparison.Run(Snapshot.Of(network), demands, Report, TimeProvider.System, entrants);

        Assert.That(rows.Select(row => row.Figures.ControlledFlows == 50), Is.EqualTo(new[] { true, true, false }));
        Assert.That(rows.Select(row => row.Obstacle is null), Is.EqualTo(new[] { true, false, true }));
    }

    [Test]
    public void Ecmp_is_the_last_of_the_usual_entrants_and_cannot_be_applied()
    {
        var network = TestNetworks.Ring(4);
        var demands = new Demands([network.Flow(0, 2, 1e9)]);
        string[] entrants = ["shortest", Comparison.UsualEntrants[^1]];

        var rows = Comparison.Run(Snapshot.Of(network), demands, Report, TimeProvider.System, entrants);

        Assert.That(rows.Select(row => row.Figures.MaxUtilization), Is.EqualTo([1, 0.5]));
        Assert.That(rows.Select(row => row.IsYardstick), Is.EqualTo([false, true]));
        Assert.That(rows[1].Obstacle, Does.Contain("inverse capacity").And.Contain("never installed"));
    }

    private static void AssertScoredAsPlanned(RandomCase input)
    {
        var (empty, demands, settings) = input;
        var plan = input.UnlessRefused(() => Planner.Plan(empty, demands, settings));
        var otherRules = RuleEncoder.Encode(Catalogue.Named("exact").SolveUndelegated(input.ToProblem()));
        var entrant = $"{settings.Strategy}/{settings.Solver}";

        var row = Comparison.Run(empty.With(otherRules), demands, settings, TimeProvider.System, [entrant]).Single();

        if (plan is null)
        {
            Assert.That(row.Obstacle, Is.Not.Null, "the planner refuses");
            return;
        }

        Assert.That(row.Obstacle, Is.Null);
        Assert.That(row.Figures, Is.EqualTo(plan.After).UsingPropertiesComparer());
        Assert.That(row.LoadBound, Is.EqualTo(plan.LoadBound));
    }
}
