using NorthboundTE.Core.Settings;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Core.Verification;
using NorthboundTE.Strategies.Codec;
using NorthboundTE.Strategies.Passes.Delegation;
using NorthboundTE.Strategies.Presets;
using NorthboundTE.Strategies.Problems;
using NorthboundTE.Strategies.State;

namespace NorthboundTE.Strategies.Tests.State;

/// <summary>The passes decide by the ledger, so it must say what the rules will do.</summary>
[Parallelizable(ParallelScope.All)]
public class LedgerProperties
{
    [TestCaseSource(typeof(TestPlans), nameof(TestPlans.StrategiesAndModes))]
    public void The_ledger_agrees_with_the_rules_and_the_verifier(string strategy, NewFlows mode) =>
        RandomCase.Each(strategy, mode, seeds: 3, (input, _) => AssertAgrees(input));

    [TestCaseSource(typeof(TestPlans), nameof(TestPlans.StrategiesAndModes))]
    public void A_failed_trial_leaves_state_and_ledger_as_they_were(string strategy, NewFlows mode) =>
        RandomCase.Each(strategy, mode, seeds: 1, AssertTrialsAreUndone);

    private static void AssertAgrees(RandomCase input)
    {
        if (input.UnlessRefused(() => SolveWithoutUnusedDefaults(input)) is not { } state)
        {
            return;
        }

        var desired = input.Snapshot.With(RuleEncoder.Encode(state));
        var placed = state.Workload.AllFlows.Where(state.IsPlaced).Select(flow => state.Problem.Flows[flow]);

        var ofAll = Verifier.Measure(desired, input.Demands);
        var ofPlaced = Verifier.Measure(desired, new Demands([.. placed]));

        var utilizations = state.Workload.Graph.Links.Select(state.Ledger.Utilization);
        Assert.That(state.Ledger.Entries, Is.EqualTo(ofAll.RuleCounts), "entries");
        Assert.That(utilizations, Is.EqualTo(ofAll.Utilizations).Within(TestPlans.Rounding), "load");
        Assert.That(state.UncountedFlows, Is.EqualTo(ofPlaced.Flows - ofPlaced.ControlledFlows), "uncounted flows");
    }

    /// <summary>Nothing may change after delegation, so unused default routes go before it.</summary>
    private static RoutingState SolveWithoutUnusedDefaults(RandomCase input)
    {
        var undelegated = Solve(input.ToProblem());
        var delegation = new DelegateRules(Solve, Solvers.For(input.Settings.Solver).Delegation);
        return input.Settings.Delegate ? delegation.Run(undelegated) : undelegated;

        RoutingState Solve(Problem problem)
        {
            var state = input.Strategy.SolveUndelegated(problem);
            foreach (var destination in problem.Destinations)
            {
                state.DropUnusedDefaults(destination);
            }

            return state;
        }
    }

    private static void AssertTrialsAreUndone(RandomCase input, Random random)
    {
        if (input.UnlessRefused(() => input.Strategy.SolveUndelegated(input.ToProblem())) is { } state)
        {
            Trial(state, random, succeeds: true, depth: 1);
            Trial(state, random, succeeds: false, depth: 2);
        }
    }

    /// <summary>Makes changes around a nested trial that succeeds and one that fails.</summary>
    private static void Trial(RoutingState state, Random random, bool succeeds, int depth)
    {
        var before = new Contents(state);
        Contents changed = null;

        var succeeded = state.Try(() =>
        {
            ChangeSomeFlow(state, random);
            if (depth > 0)
            {
                Trial(state, random, succeeds: true, depth - 1);
                Trial(state, random, succeeds: false, depth - 1);
            }

            ChangeSomeFlow(state, random);
            changed = new Contents(state);
            return succeeds;
        });

        Assert.That(succeeded, Is.EqualTo(succeeds));
        new Contents(state).AssertSameAs(succeeds ? changed : before);
    }

    private static void ChangeSomeFlow(RoutingState state, Random random)
    {
        var workload = state.Workload;
        var flow = random.Next(workload.Count);
        if (!state.IsPlaced(flow) || !workload.MayMove(flow))
        {
            return;
        }

        var paths = state.Problem.Network.AllPaths(workload.Ingress[flow], workload.Egress(flow));
        var path = paths[random.Next(paths.Length)];
        switch (random.Next(4))
        {
            case 0:
                state.Unplace(flow);
                break;
            case 1:
                state.TryMove(flow, path, keepCounted: true);
                break;
            case 2:
                state.Place(flow, path);
                CountAtIngress(state, flow);
                break;
            default:
                RoutePair(state, flow, path);
                break;
        }
    }

    private static void CountAtIngress(RoutingState state, int flow)
    {
        if (!state.IsCounted(flow))
        {
            state.SetCounter(flow, state.Workload.Ingress[flow]);
        }
    }

    private static void RoutePair(RoutingState state, int flow, int[] path)
    {
        var pairs = state.Workload.Pairs;
        foreach (var ofPair in pairs.FlowsOf[pairs.PairOf[flow]])
        {
            state.Unplace(ofPair);
        }

        state.SetPairRoute(flow, new PairRoute(path.ToDictionary(link => state.Workload.Graph.From[link])));
        state.Place(flow, path);
    }

    /// <summary>A copy of all that a trial can change.</summary>
    private sealed class Contents(RoutingState state)
    {
        private readonly FlowPlacement[] _placements = [.. state.Workload.AllFlows.Select(state.PlacementOf)];
        private readonly Ledger _ledger = state.Ledger.Copy();
        private readonly int _uncountedFlows = state.UncountedFlows;
        private readonly int[][] _flowsBySwitch =
        [
            .. state.Workload.Graph.Switches.Select(@switch => state.FlowsWithRuleOn(@switch).ToArray()),
        ];

        public void AssertSameAs(Contents expected)
        {
            Assert.That(_placements.SequenceEqual(expected._placements), "placements");
            Assert.That(_ledger.Entries, Is.EqualTo(expected._ledger.Entries), "entries");
            Assert.That(_ledger.Load, Is.EqualTo(expected._ledger.Load).Within(1e-3), "load in bit/s");
            Assert.That(_uncountedFlows, Is.EqualTo(expected._uncountedFlows), "uncounted flows");
            Assert.That(_flowsBySwitch, Is.EqualTo(expected._flowsBySwitch), "the flows on each switch");
        }
    }
}
