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
using static NorthboundTE.Strategies.Tests.TestPlans;

namespace NorthboundTE.Strategies.Tests.Passes.Delegation;

[Parallelizable(ParallelScope.All)]
public class SolverTests
{
    [Test]
    public void The_exact_program_finds_the_cheapest_of_all_schedules() => Seeds.Each(8, random =>
        {
            var star = Hubs.Star(hubSize: random.Next(45, 70), leafSize: random.Next(80, 120), leaves: 3);
            var problem = TwoPeriods(random, star);
            var schedules =
                from now in Fitting(problem, 0)
                from later in Fitting(problem, 1)
                select new Schedule([now, later]);

            var chosen = new ExactDelegation().Solve(problem);

            var cheapest = schedules.Min(schedule => (double?)problem.Costs.Of(schedule));
            double? cost = chosen.Periods.Count == 2 ? problem.Costs.Of(chosen) : null;
            Assert.That(cost, Is.EqualTo(cheapest).Within(0.02).Percent);
        });

    [Test]
    public void Every_schedule_fits_and_the_default_is_never_worse_than_the_papers() => Seeds.Each(14, random =>
        {
            var network = TestNetworks.Random(random, random.Next(4, 8), random.Next(4, 9), random.Next(35, 60));
            var problem = TwoPeriods(random, Snapshot.Of(network));

            var ours = Solvers.For(SolverChoice.Default).Delegation.Solve(problem);
            var published = new PublishedDelegation().Solve(problem);
            Schedule[] schedules = [published, new GreedyDelegation().Solve(problem), DetourSearch.Search(problem)];

            var periods = schedules.SelectMany(schedule => schedule.Periods.Index());
            var publishedRank = (-published.Periods.Count, problem.Costs.Of(published) + 1e-6);
            Assert.That(periods.Where(period => !Fits(problem, period.Index, period.Item)), Is.Empty);
            Assert.That((-ours.Periods.Count, problem.Costs.Of(ours)), Is.AtMost(publishedRank));
        });

    [Test]
    public void The_greedy_baseline_takes_a_port_back_only_with_room_to_spare([Values(97, 100, 110)] int hubSize)
    {
        var star = Hubs.Star(hubSize: 90);
        var greedy = new GreedyDelegation();
        var first = greedy.Solve(ProblemOf(star, star.Crossing(96), []));
        var installed = first.Now.Select(option => option.Detour).ToHashSet();

        var later = greedy.Solve(ProblemOf(Hubs.Star(hubSize), star.Crossing(96), installed));

        Assert.That(installed, Has.Count.EqualTo(1));
        Assert.That(later.Now.Select(option => option.Detour), hubSize < 110 ? Is.EquivalentTo(installed) : Is.Empty);
    }

    /// <summary>Eighty flows now, half of which give way to others.</summary>
    private static DelegationProblem TwoPeriods(Random random, Snapshot snapshot)
    {
        FlowTerms[] lifetimes = [new(End: 10), new(Start: 10), FlowTerms.None];
        var flows = snapshot.Network.RandomDemands(random, 120).Flows.Select(WithLifetime);
        return ProblemOf(snapshot, new Demands([.. flows]), []);

        Flow WithLifetime(Flow flow, int serial) =>
            flow with
            {
                Rate = flow.Rate / 10,
                Terms = lifetimes[serial % lifetimes.Length],
            };
    }

    private static DelegationProblem ProblemOf(Snapshot snapshot, Demands demands, HashSet<Detour> installed)
    {
        var problem = ProblemBuilder.Build(snapshot, demands, Report);
        var exact = Catalogue.Named("exact");
        var periods = Horizon.Of(exact.Solve(problem), exact.SolveUndelegated);
        return new DelegationProblem(problem, [.. periods.Select(period => new Survey(period))], installed);
    }

    /// <summary>Every way to give each whole port one neighbour or none.</summary>
    private static DetourOption[][] Fitting(DelegationProblem problem, int period)
    {
        var ports = problem.Options.Where(option => option.IsWholePort).GroupBy(option => option.Template);
        DetourOption[][] ways = [Array.Empty<DetourOption>()];
        foreach (var port in ports)
        {
            var withPort = from way in ways from option in port select way.Append(option).ToArray();
            ways = [.. ways, .. withPort];
        }

        return [.. ways.Where(way => Fits(problem, period, way))];
    }

    private static bool Fits(DelegationProblem problem, int period, IReadOnlyList<DetourOption> options)
    {
        return problem.Graph.Switches.All(HasRoom);

        bool HasRoom(int @switch)
        {
            var own = options.Where(option => option.Origin == @switch).ToArray();
            var freed = own.Sum(option => option[period].Freed);
            var backflows = own.Length > 0 ? problem.Backflows(period, @switch) : 0;
            var borrowed = options.Where(option => option.Remote == @switch).Sum(option => option[period].Borrowed);
            return borrowed + backflows <= problem.Undelegated(period).Spare(@switch) + freed;
        }
    }
}
