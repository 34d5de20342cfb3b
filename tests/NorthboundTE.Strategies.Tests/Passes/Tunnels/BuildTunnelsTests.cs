using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Plans;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Settings;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Core.Verification;
using NorthboundTE.Strategies.Codec.Tunnels;
using NorthboundTE.Testing;
using static NorthboundTE.Strategies.Tests.Passes.Tunnels.TunnelPlans;
using static NorthboundTE.Strategies.Tests.TestPlans;

namespace NorthboundTE.Strategies.Tests.Passes.Tunnels;

[Parallelizable(ParallelScope.All)]
public class BuildTunnelsTests
{
    /// <summary>Hosts 0 to 3 send from the top row of a grid, and hosts 4 to 9 receive on its bottom row.</summary>
    private static readonly Network Field = Grid(6, [0, 2, 3, 5, 30, 31, 32, 33, 34, 35]);

    [Test]
    public void Tunnels_take_fewer_rules_than_shortest_paths_and_the_default_solver_fewest(
        [Values(NewFlows.Report, NewFlows.Forward)] NewFlows mode
    )
    {
        var ours = RulesUnder(Settings);
        var published = RulesUnder(Settings with { Solver = SolverChoice.Paper });
        var plain = RulesUnder(Settings with { Strategy = "shortest" });

        Assert.That(ours, Is.AtMost(published).And.LessThan(0.75 * plain));
        Assert.That(published, Is.LessThan(plain));

        int RulesUnder(PlanSettings settings) =>
            Planner.Plan(Snapshot.Of(Field), Downwards(), settings with { NewFlows = mode }).After.TotalRules;
    }

    [Test]
    public void The_plan_lists_the_path_that_each_tunnelled_flow_takes_and_counts_it()
    {
        var plan = ProvenWithTags(Snapshot.Of(Field), Downwards(), Settings);

        var dataplane = new Dataplane(plan.Desired);
        Assert.That(plan.Tunnels.SelectMany(tunnel => tunnel.Flows), Is.EquivalentTo(plan.Demands.Flows));
        Assert.That(plan.After.ControlledFlows, Is.EqualTo(plan.After.Flows));
        foreach (var tunnel in plan.Tunnels)
        {
            Assert.That(tunnel.Flows.Select(dataplane.SwitchesPassed), Is.All.EqualTo(tunnel.Path), tunnel.Name);
        }
    }

    [Test]
    public void Flows_that_a_tunnel_saves_nothing_for_use_plain_rules([Values] SolverChoice solver)
    {
        var ring = TestNetworks.Ring(5);
        var demands = new Demands([ring.Flow(0, 2), ring.Flow(1, 2), ring.Flow(3, 4)]);

        var plan = ProvenWithTags(Snapshot.Of(ring), demands, Settings with { Solver = solver });

        Assert.That(plan.Tunnels, Is.Empty);
        Assert.That(plan.After.TotalRules, Is.EqualTo(5));
    }

    [Test]
    public void No_link_is_packed_above_the_ceiling([Values(0.3, 0.6)] double ceiling)
    {
        var settings = Settings with { Tunnels = new TunnelSettings { Ceiling = ceiling } };

        var plan = ProvenWithTags(Snapshot.Of(Field), Downwards(45e6), settings);

        Assert.That(plan.After.MaxUtilization, Is.AtMost(ceiling));
        Assert.That(plan.Warnings, Is.Empty);
    }

    [Test]
    public void Flows_of_one_pair_part_where_one_path_cannot_hold_them([Values] SolverChoice solver)
    {
        var ring = TestNetworks.Ring(4);
        var demands = new Demands([
            .. Enumerable.Range(0, 4).Select(port => ring.Flow(0, 2, 350e6, 1000 + port)),
            ring.Flow(1, 3),
        ]);

        var plan = ProvenWithTags(Snapshot.Of(ring), demands, Settings with { Solver = solver });

        Assert.That(plan.After.MaxUtilization, Is.AtMost(0.8));
    }

    [Test]
    public void A_ceiling_that_cannot_be_kept_is_named()
    {
        var line = TestNetworks.Wired([(0, 1)]);

        var plan = ProvenWithTags(Snapshot.Of(line), new Demands([line.Flow(0, 1, 900e6)]), Settings);

        Assert.That(plan.Warnings, Has.One.Contains("s1/1 -> s2/1 is loaded to 90%"));
    }

    [Test]
    public void Traffic_that_outgrows_the_ceiling_moves_to_new_ids_without_loss(
        [Values(NewFlows.Report, NewFlows.Forward)] NewFlows mode
    )
    {
        var light = ProvenWithTags(Snapshot.Of(Field), Downwards(), Settings with { NewFlows = mode });

        var heavy = ProvenWithTags(light.Desired, Downwards(80e6), Settings with { NewFlows = mode });

        Assert.That(heavy.Before.MaxUtilization, Is.GreaterThan(0.8));
        Assert.That(heavy.After.MaxUtilization, Is.AtMost(0.8));
        Assert.That(
            heavy.Tunnels.Select(tunnel => tunnel.Id).Except(light.Tunnels.Select(tunnel => tunnel.Id)),
            Is.Not.Empty.And.All.StartsWith("1.")
        );
    }

    [Test]
    public void A_new_flow_beside_a_tunnel_to_its_host_costs_one_rule()
    {
        var installed = Planner.Plan(Snapshot.Of(Field), Downwards(), Settings).Desired;
        var without = ProvenWithTags(installed, new Demands([.. Downwards().Flows.Skip(1)]), Settings);

        var plan = ProvenWithTags(without.Desired, Downwards(), Settings);

        Assert.That(plan.ChangeCount, Is.EqualTo(1));
    }

    [Test]
    public void A_cut_link_is_repaired_without_showing_the_controller_a_tag([Values(0, 2, 4)] int hop)
    {
        var first = Planner.Plan(Snapshot.Of(Field), Downwards(), Settings);
        var cut = first.Desired.WithoutCable(new Dataplane(first.Desired).Walk(first.Demands.Flows[0]).Links()[hop]);

        var plan = ProvenWithTags(cut, Downwards(), Settings);

        Assert.That(plan.After.UnroutedFlows, Is.Zero);
    }

    [Test]
    public void Ids_are_reused_only_after_their_epoch_has_gone()
    {
        var ring = TestNetworks.Ring(5);
        var demands = new Demands([ring.Flow(0, 2)]);
        var snapshot = Snapshot.Of(ring);
        var ids = new List<string>();
        for (var run = 0; run <= TunnelTag.Epochs; run++)
        {
            int[] path = run % 2 == 0 ? [0, 1, 2] : [0, 4, 3, 2];
            var plan = ProvenWithTags(snapshot, demands, Choosing(Chosen("t", path)));
            snapshot = plan.Desired;
            ids.Add(plan.Tunnels.Single().Id);
        }

        Assert.That(ids.SkipLast(1), Is.Unique);
        Assert.That(ids[^1], Is.EqualTo(ids[0]));
    }

    [Test]
    public void A_host_whose_own_address_looks_like_a_tag_still_gets_its_frames()
    {
        var settings = Settings with { NewFlows = NewFlows.Forward };
        var installed = Planner.Plan(Snapshot.Of(Field), Downwards(), settings).Desired;
        var tag = installed.OurRules().All.Select(held => TunnelTag.SetBy(held.Rule)).OfType<TunnelTag>().First();
        var twin = new Host("twin", tag.Mac, new SwitchPort(14, 9));
        var joined = new Network(Field.Switches, Field.Links, [.. Field.Hosts, twin]);

        var plan = Planner.Plan(installed with { Network = joined }, Downwards(), settings);

        Assert.That(new Dataplane(plan.Desired).Walk(joined.Flow(0, 10)).Fate, Is.EqualTo(Fate.Delivered));
        Assert.That(plan.Tunnels.Select(tunnel => tunnel.Id), Is.Not.Empty.And.All.StartsWith("1."));
    }

    [Test]
    public void A_host_that_another_app_knows_by_its_mac_address_gets_no_tunnel()
    {
        var filter = new Rule(30000, new HostMatches(Field).Between(0, 4), Treatment.Drop);
        var snapshot = Snapshot.Of(Field).WithEntry(Field.SwitchOf(4), filter, Owner.Foreign);

        var plan = ProvenWithTags(snapshot, Downwards(), Settings);

        var tunnelled = plan.Tunnels.SelectMany(tunnel => tunnel.Flows);
        Assert.That(new Dataplane(plan.Desired).Walk(Field.Flow(0, 4)).Outcome, Is.EqualTo(Fate.Filtered));
        Assert.That(tunnelled.Select(flow => flow.Destination), Is.Not.Empty.And.None.EqualTo(4));
    }

    [Test]
    public void A_filter_that_comes_after_the_tunnels_drops_its_flow_and_no_other(
        [Values(NewFlows.Report, NewFlows.Forward)] NewFlows mode
    ) => Seeds.Each(3, random =>
        {
            var settings = Settings with { NewFlows = mode };
            var demands = Field.RandomDemands(random, 40);
            var earlier = new Demands([.. demands.Flows.Take(35)]);
            var installed = Planner.Plan(Snapshot.Of(Field), earlier, settings).Desired;
            var filtered = demands.Flows[0];
            var way = new Dataplane(installed).SwitchesPassed(filtered);
            var match = random.Next(2) == 0 ? TestMatches.TcpFrom(filtered.Key.Value.SrcPort) : filtered.Key;
            var filter = new Rule(20000, match, Treatment.Drop);

            var plan = ProvenWithTags(
                installed.WithEntry(way[way.Length / 2], filter, Owner.Foreign),
                demands,
                settings
            );

            var expected = demands.Flows.Select(flow => flow == filtered ? Fate.Filtered : Fate.Delivered);
            Assert.That(plan.OutcomesOf(demands.Flows), Is.EqualTo(expected));
        });

    [Test]
    public void A_link_above_the_ceiling_is_relieved_while_other_hosts_keep_plain_routes()
    {
        var ring = TestNetworks.Ring(6);
        var light =
            from source in Enumerable.Range(0, 6)
            from hops in Enumerable.Range(1, 5)
            select ring.Flow(source, (source + hops) % 6);
        var heavy = light.Select(flow =>
            flow is { Source: 0, Destination: 1 or 2 } ? flow with { Rate = 450e6 } : flow
        );
        var installed = Planner.Plan(Snapshot.Of(ring), new Demands([.. light]), Settings).Desired;

        var plan = ProvenWithTags(installed, new Demands([.. heavy]), Settings);

        Assert.That(plan.After.MaxUtilization, Is.AtMost(0.8));
        Assert.That(plan.Tunnels.Select(tunnel => tunnel.Path[^1]).Distinct(), Has.Exactly(1).Items);
    }

    [Test]
    public void Tagging_rules_that_name_no_flow_stay_while_they_may_carry_hidden_traffic()
    {
        var connections =
            from pair in Downwards().Flows
            from port in Enumerable.Range(1, 2)
            select Field.Flow(pair.Source, pair.Destination, port: port);
        var demands = new Demands([.. connections]);
        var installed = Planner.Plan(Snapshot.Of(Field), demands, Settings).Desired;
        var seen = new Demands([Field.Flow(4, 5)]) { Measured = true, Background = [.. Field.Links.Select(_ => 50e6)] };

        var plan = ProvenWithTags(installed, seen, Settings);

        Assert.That(plan.Changes().Select(change => change.Kind), Is.All.EqualTo(ChangeKind.Add));
    }

    [Test]
    public void Controllers_and_switches_without_masked_addresses_are_refused()
    {
        var oldSwitch = Snapshot.Of(Field).WithSwitches((@switch, index) => @switch with { IsOpenFlow10 = index == 7 });
        var oldController = Snapshot.Of(Field) with { ControllerWithoutMaskedMacs = "ONOS 2.3.0" };

        Assert.That(() => Planner.Plan(oldSwitch, Downwards(), Settings), IsRefused("s8 speaks OpenFlow 1.0"));
        Assert.That(() => Planner.Plan(oldController, Downwards(), Settings), IsRefused("ONOS 2.3.0"));
    }

    [Test]
    public void Sparse_networks_stay_safe_through_changes_of_traffic_strategy_and_topology(
        [Values(SolverChoice.Default, SolverChoice.Paper)] SolverChoice solver,
        [Values(NewFlows.Report, NewFlows.Forward)] NewFlows mode
    ) => Seeds.Each(3, random =>
        {
            var network = Grid(5, [.. Enumerable.Range(0, 7).Select(_ => random.Next(25))]);
            var tunnels = new TunnelSettings { Ceiling = 0.2 + random.NextDouble() };
            var settings = Settings with { Solver = solver, NewFlows = mode, Tunnels = tunnels };
            var otherMode = mode == NewFlows.Report ? NewFlows.Forward : NewFlows.Report;
            var first = network.RandomDemands(random, 30);
            var second = network.RandomDemands(random, 30, 5000);

            var snapshot = Planner.Plan(Snapshot.Of(network), first, settings with { Strategy = "hifi" }).Desired;
            snapshot = ProvenWithTags(snapshot, first, settings).Desired;
            snapshot = ProvenWithTags(snapshot, second, settings).Desired;
            snapshot = ProvenWithTags(
                snapshot.WithoutCable(random.Next(network.Links.Count)),
                second,
                settings
            ).Desired;
            ProvenWithTags(snapshot, first, settings with { Strategy = "hybrid", NewFlows = otherMode });
        });

    private static Demands Downwards(double rate = 1e6)
    {
        var flows =
            from source in Enumerable.Range(0, 4)
            from destination in Enumerable.Range(4, 6)
            select Field.Flow(source, destination, rate);
        return new Demands([.. flows]);
    }
}
