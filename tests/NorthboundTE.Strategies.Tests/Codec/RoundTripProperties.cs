using NorthboundTE.Core.Settings;
using NorthboundTE.Strategies.Codec;
using NorthboundTE.Strategies.Codec.Delegations;
using NorthboundTE.Strategies.Paths;
using NorthboundTE.Strategies.Planning;
using NorthboundTE.Strategies.Problems.Merging;
using NorthboundTE.Strategies.State;

namespace NorthboundTE.Strategies.Tests.Codec;

/// <summary>The rules are all the memory that we have, so they must give back the state that they came from.</summary>
[Parallelizable(ParallelScope.All)]
public class RoundTripProperties
{
    [TestCaseSource(typeof(TestPlans), nameof(TestPlans.StrategiesAndModes))]
    public void Decoding_gives_back_the_state_that_was_encoded(string strategy, NewFlows mode) =>
        RandomCase.Each(strategy, mode, seeds: 3, (input, _) => AssertReadsBack(input));

    [TestCaseSource(typeof(TestPlans), nameof(TestPlans.StrategiesAndModes))]
    public void Solving_again_from_settled_rules_encodes_to_the_same(string strategy, NewFlows mode) =>
        RandomCase.Each(strategy, mode, seeds: 2, (input, _) => AssertStaysSettled(input));

    private static void AssertReadsBack(RandomCase input)
    {
        if (input.UnlessRefused(() => input.Strategy.Solve(input.ToProblem())) is not { } state)
        {
            return;
        }

        var rules = RuleEncoder.Encode(state);

        var installed = new Workload(input.With(rules).ToProblem()).Installed;
        var detours = new InstalledDelegations(input.Snapshot.Network, rules).Detours.Values;

        AssertDefaultRoutes(state, installed);
        AssertFlows(state, installed);
        AssertPairRoutes(state, installed);
        AssertTunnels(state, installed);
        Assert.That(detours, Is.EquivalentTo(state.Delegations.Select(port => port.Detour)), "detours");
    }

    private static void AssertStaysSettled(RandomCase input)
    {
        var drafter = new Drafter(input.Strategy, input.Settings, CancellationToken.None);
        var draft = input.UnlessRefused(() => drafter.DraftUntilSettled(input.Snapshot, input.Demands));
        if (draft is not { Overflow: null })
        {
            return;
        }

        var problem = input.With(draft.Rules).ToProblem();
        var merging = new AddressMerging(problem);
        var merged = draft.Problem.Blocks.AreByIp ? merging.ByIp() : merging.ByMac();

        var again = input.Strategy.Solve(draft.Problem.Blocks.IsEmpty ? problem : merged);

        Assert.That(RuleEncoder.Encode(again).SameAs(draft.Chosen));
    }

    private static void AssertDefaultRoutes(RoutingState state, InstalledRouting installed)
    {
        var graph = state.Workload.Graph;
        foreach (var host in state.Problem.Destinations)
        {
            var written = state.DefaultsInUse(host);
            var read = installed.To(host) ?? new InstalledHost(graph.SwitchCount);
            Assert.That(read.Defaults.OnSwitch, Is.EqualTo(written.OnSwitch), $"default routes to host {host}");
            Assert.That(read.Defaults.OnArrival, Is.EquivalentTo(written.OnArrival), $"port routes to host {host}");

            var tree = state.Routes.Trees[host];
            var withPortRoute = written.OnArrival.Select(link => graph.To[link]);
            foreach (var @switch in graph.Switches.Where(@switch => written.OnSwitch[@switch]).Union(withPortRoute))
            {
                var link = @switch == tree.Root ? ForwardingRule.Delivers : tree[@switch];
                Assert.That(read.Links[@switch], Is.EqualTo(link), $"the way to host {host} from switch {@switch}");
            }
        }
    }

    private static void AssertFlows(RoutingState state, InstalledRouting installed)
    {
        foreach (var flow in state.Workload.AllFlows.Where(state.IsPlaced))
        {
            var path = state.PathOf(flow);
            var counting = state.RulesFor(flow, path).Append(state.CounterOf(flow)).Except([Graph.None]);
            Assert.That(installed.SwitchesCounting(flow), Is.EquivalentTo(counting), $"the rules of flow {flow}");
            Assert.That(installed.WalkedPathOf(flow), Is.EqualTo(path), $"the walked path of flow {flow}");
            if (state.PairRouteOf(flow) is null)
            {
                Assert.That(installed.PathOf(flow), Is.EqualTo(path), $"the path of flow {flow}");
            }
        }
    }

    private static void AssertPairRoutes(RoutingState state, InstalledRouting installed)
    {
        foreach (var (pair, hosts) in state.Workload.Pairs.Hosts.Index())
        {
            var written = state.PairRoutes.GetValueOrDefault(pair);
            Assert.That(installed.RouteOf(hosts)?.LinkFrom, Is.EqualTo(written?.LinkFrom), $"the route of {hosts}");
        }
    }

    private static void AssertTunnels(RoutingState state, InstalledRouting installed)
    {
        foreach (var (bundle, written) in state.Tunnels.Assignments)
        {
            var read = installed.Tunnels.TunnelOf(bundle);
            Assert.That(read?.Id, Is.EqualTo(written.Id), "a tunnel's ID");
            Assert.That(read.Path, Is.EqualTo(written.Path), "a tunnel's path");
            Assert.That(read.Transit, Is.EquivalentTo(written.Transit), "a tunnel's transit rules");
        }
    }
}
