using NorthboundTE.Core;
using NorthboundTE.Core.Settings;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Strategies.Papers.Delegation;
using NorthboundTE.Strategies.Passes.Delegation;
using NorthboundTE.Strategies.Passes.Delegation.Choosing;
using NorthboundTE.Strategies.Passes.Delegation.Surveying;
using NorthboundTE.Strategies.Presets;
using NorthboundTE.Strategies.Problems;
using NorthboundTE.Strategies.State.Delegations;
using NorthboundTE.Testing;

namespace NorthboundTE.Strategies.Tests.Delegation;

[Parallelizable(ParallelScope.All)]
public class SolverTests
{
    [Test]
    public void The_exact_program_finds_the_cheapest_of_all_schedules() => Seeds.Each(8, random =>
        {
            var outlook = TwoPeriods(
                random,
                Hubs.Star(hubSize: random.Next(45, 70), leafSize: random.Next(80, 120), leaves: 3)
            );
            var schedules =
                from now in Fitting(outlook, 0)
                from later in Fitting(outlook, 1)
                select new Schedule([now, later]);

            var chosen = new ExactDelegation().Solve(outlook);

            var cheapest = schedules.Min(schedule => (double?)outlook.Costs.Of(schedule));
            Assert.That(
                chosen.Periods.Count == 2 ? outlook.Costs.Of(chosen) : (double?)null,
                Is.EqualTo(cheapest).Within(0.02).Percent
            );
        });

    [Test]
    public void Every_schedule_fits_and_the_default_is_never_worse_than_the_papers() => Seeds.Each(14, random =>
        {
            var outlook = TwoPeriods(
                random,
                Snapshot.Of(
                    TestNetworks.Random(random, random.Next(4, 8), random.Next(4, 9), tableSize: random.Next(35, 60))
                )
            );

            var (ours, published, greedy) = (
                Solvers.For(SolverChoice.Default).Delegation.Solve(outlook),
                new PublishedDelegation().Solve(outlook),
                new GreedyDelegation().Solve(outlook)
            );

            Assert.That(
                new[] { published, greedy, DetourSearch.Search(outlook) }
                    .SelectMany(schedule => schedule.Periods.Index())
                    .Where(period => !Fits(outlook, period.Index, period.Item)),
                Is.Empty
            );
            Assert.That(
                (-ours.Periods.Count, outlook.Costs.Of(ours)),
                Is.LessThanOrEqualTo((-published.Periods.Count, outlook.Costs.Of(published) + 1e-6))
            );
        });

    [Test]
    public void The_greedy_baseline_takes_a_port_back_only_with_room_to_spare([Values(97, 100, 110)] int hubSize)
    {
        var star = Hubs.Star(hubSize: 90);
        var installed = new GreedyDelegation()
            .Solve(OutlookOf(star, star.Crossing(96), []))
            .Now.Select(option => option.Detour)
            .ToHashSet();

        var later = new GreedyDelegation().Solve(OutlookOf(Hubs.Star(hubSize), star.Crossing(96), installed));

        Assert.That(installed, Has.Count.EqualTo(1));
        Assert.That(later.Now.Select(option => option.Detour), hubSize < 110 ? Is.EquivalentTo(installed) : Is.Empty);
    }

    /// <summary>Eighty flows now, half of which give way to others.</summary>
    private static DelegationProblem TwoPeriods(Random random, Snapshot snapshot) =>
        OutlookOf(
            snapshot,
            new Demands([
                .. snapshot
                    .Network.RandomDemands(random, 120)
                    .Flows.Select(
                        (flow, serial) =>
                            flow with
                            {
                                Rate = flow.Rate / 10,
                                Terms = (serial % 3) switch
                                {
                                    0 => new FlowTerms(End: 10),
                                    1 => new FlowTerms(Start: 10),
                                    _ => FlowTerms.None,
                                },
                            }
                    ),
            ]),
            []
        );

    private static DelegationProblem OutlookOf(Snapshot snapshot, Demands demands, HashSet<Detour> installed)
    {
        var problem = ProblemBuilder.Build(snapshot, demands, new PlanSettings { NewFlows = NewFlows.Report });
        var exact = Catalogue.Named("exact");
        var periods = Horizon.Of(exact.Solve(problem), exact.SolveUndelegated);
        return new DelegationProblem(problem, [.. periods.Select(period => new Survey(period))], installed);
    }

    /// <summary>Every way to give each whole port one neighbour or none.</summary>
    private static DetourOption[][] Fitting(DelegationProblem outlook, int period) =>
        [
            .. outlook
                .Options.Where(option => option.IsWholePort)
                .GroupBy(option => option.Detour.Template)
                .Aggregate(
                    (DetourOption[][])
                        [
                            [],
                        ],
                    (ways, port) =>
                        [.. ways, .. ways.SelectMany(way => port.Select(option => (DetourOption[])[.. way, option]))]
                )
                .Where(way => Fits(outlook, period, way)),
        ];

    private static bool Fits(DelegationProblem outlook, int period, IReadOnlyList<DetourOption> options) =>
        outlook
            .Graph.Switches.Select(outlook.Undelegated(period).Spare)
            .Index()
            .All(spare =>
                options.Where(option => option.Detour.Remote == spare.Index).Sum(option => option[period].Borrowed)
                <= spare.Item
                    + options.Where(option => option.Detour.Origin == spare.Index).Sum(option => option[period].Freed)
                    - (
                        options.Any(option => option.Detour.Origin == spare.Index)
                            ? outlook.Backflows(period, spare.Index)
                            : 0
                    )
            );
}
