using System.Diagnostics;
using NorthboundTE.Core;
using NorthboundTE.Core.Scenarios;
using NorthboundTE.Core.Settings;
using NorthboundTE.Strategies.Passes.Delegation;
using NorthboundTE.Strategies.Passes.Delegation.Choosing;
using NorthboundTE.Strategies.Passes.Delegation.Surveying;
using NorthboundTE.Strategies.Presets;
using NorthboundTE.Strategies.Problems;
using NorthboundTE.Strategies.State.Delegations;

namespace NorthboundTE.Benchmarks.Papers.Delegation;

internal delegate Schedule Scheduler(DelegationProblem problem);

/// <summary>Bursts of flows on a scale-free network, with the rules that each period needs.</summary>
internal sealed class Scenario
{
    /// <summary>The periods after the present at which the bursts are sampled.</summary>
    public const int ForecastPeriods = 10;

    /// <summary>In percent: the upper end of the bisection.</summary>
    private const int MostReduction = 80;

    private const double BitsPerMegabit = 1e6;

    private static readonly Schedule NothingDelegated = new(Periods: [Array.Empty<DetourOption>()]);

    private readonly Problem _problem;
    private readonly Survey[] _surveys;
    private readonly Survey _busiest;
    private readonly int _peakEntries;

    public Scenario(int seed)
    {
        var (network, demands) = BurstScenario.Generate(seed);
        var settings = new PlanSettings
        {
            NewFlows = NewFlows.Report,
            Delegation = new() { Horizon = BurstScenario.Duration, Periods = ForecastPeriods },
        };
        _problem = ProblemBuilder.Build(Snapshot.Of(network), demands, settings);

        var ruleOnEveryHop = Catalogue.Named("exact");
        var periods = Horizon.Of(ruleOnEveryHop.Solve(_problem), ruleOnEveryHop.Solve);
        _surveys = [.. periods.Select(period => new Survey(period))];
        _busiest = _surveys.MaxBy(FullestTable);
        _peakEntries = FullestTable(_busiest);
    }

    /// <summary>
    /// The largest reduction handled, in percent: found on the busiest period, then lowered until all periods fit.
    /// </summary>
    public int LargestReduction(Scheduler solve)
    {
        var reduction = BisectOnBusiestPeriod(solve);
        while (reduction > 0 && Simulate(solve, reduction, periodsInView: 1) is null)
        {
            reduction--;
        }

        return reduction;
    }

    /// <summary>Carries out the first period of each schedule in turn. Null if one does not fit.</summary>
    public Overheads? Simulate(Scheduler solve, int reduction, int periodsInView)
    {
        var reduced = WithTablesReduced(reduction);
        var installed = new Dictionary<Detour, Footprint>();
        var milliseconds = new List<double>();
        var bottlenecks = 0;
        var rules = 0.0;
        var traffic = 0.0;
        var writes = 0.0;
        for (var period = 0; period < _surveys.Length; period++)
        {
            var start = Stopwatch.GetTimestamp();
            var inView = _surveys.Skip(period).Take(periodsInView).ToArray();
            var problem = new DelegationProblem(reduced, inView, installed.Keys.ToHashSet());
            var bottlenecksInView = problem.Bottlenecks.Count;
            var schedule = bottlenecksInView == 0 ? NothingDelegated : solve(problem);
            if (!schedule.FitsNow)
            {
                return null;
            }

            var elapsed = Stopwatch.GetElapsedTime(start);
            milliseconds.AddRange(Enumerable.Repeat(elapsed.TotalMilliseconds / bottlenecksInView, bottlenecksInView));

            var chosen = schedule.Now.ToDictionary(option => option.Detour, option => option[0]);
            bottlenecks += problem.Undelegated(period: 0).Overfull().Length;
            rules += chosen.Count;
            traffic += chosen.Values.Sum(footprint => footprint.Traffic);
            writes += RuleWrites(installed, chosen);
            installed = chosen;
        }

        var megabits = traffic / BitsPerMegabit;
        return new Overheads(rules / bottlenecks, megabits / bottlenecks, writes / bottlenecks, milliseconds);
    }

    /// <summary>
    /// A detour that begins or ends writes its aggregation rule and all its remote rules. One that stays writes only
    /// the rules of new flows.
    /// </summary>
    private static int RuleWrites(Dictionary<Detour, Footprint> before, Dictionary<Detour, Footprint> after)
    {
        var writes = 0;
        foreach (var (detour, footprint) in after)
        {
            writes += before.ContainsKey(detour) ? footprint.NewFlows : AllRules(footprint);
        }

        var ended = before.Keys.Except(after.Keys);
        return writes + ended.Sum(detour => AllRules(before[detour]));

        static int AllRules(Footprint footprint) => 1 + footprint.Borrowed;
    }

    private static int FullestTable(Survey survey) =>
        Enumerable.Range(0, survey.Rules.SwitchCount).Max(@switch => survey.Rules[@switch].Count);

    private int BisectOnBusiestPeriod(Scheduler solve)
    {
        var handled = 0;
        var failed = MostReduction + 1;
        while (failed - handled > 1)
        {
            var reduction = (handled + failed) / 2;
            var problem = new DelegationProblem(WithTablesReduced(reduction), [_busiest], new HashSet<Detour>());
            if (solve(problem).FitsNow)
            {
                handled = reduction;
            }
            else
            {
                failed = reduction;
            }
        }

        return handled;
    }

    private Problem WithTablesReduced(int percent)
    {
        var tableSize = _peakEntries * (100 - percent) / 100;
        var network = Inputs.WithTableSize(_problem.Network, tableSize);
        var room = Enumerable.Repeat(tableSize, network.Switches.Count);
        return _problem with { Snapshot = Snapshot.Of(network), Room = [.. room] };
    }
}
