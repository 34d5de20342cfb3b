using System.Net;
using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Core.Verification;
using NorthboundTE.Strategies.Tests.Passes.Protection;
using NorthboundTE.Testing;
using static NorthboundTE.Strategies.Tests.TestPlans;

namespace NorthboundTE.Strategies.Tests.Planning;

/// <summary>Each of six switches in a ring has eight hosts, and tables hold fewer rules than there are hosts.</summary>
[Parallelizable(ParallelScope.All)]
public class MergedRouteTests
{
    private const int HostsPerSwitch = 8;
    private const int TableSize = 40;

    private static readonly Network Ring = RingOfRacks(TableSize);

    [Test]
    public void More_hosts_than_entries_are_all_routed(
        [Values("hifi", "hybrid")] string strategy,
        [Values] bool hasRandomMacs
    )
    {
        var network = hasRandomMacs ? WithRandomMacs(Ring) : Ring;
        var demands = network.RandomDemands(new Random(1), count: 60);

        var plan = Proven(Snapshot.Of(network), demands, Forward with { Strategy = strategy });

        Assert.That(plan.FatesOf(network.JoinedPairs()), Is.All.EqualTo(Fate.Delivered));
        Assert.That(plan.Warnings.Any(warning => warning.Contains("IPv4 prefixes")), Is.EqualTo(hasRandomMacs));
    }

    [Test]
    public void Merged_routes_leave_gaps_that_report_new_flows()
    {
        var network = RingOfRacks(tableSize: 30);
        var demands = new Demands([.. network.JoinedPairs().Where(pair => pair.Source is 0 or 1)]);

        var plan = Proven(Snapshot.Of(network), demands, Report);

        Assert.That(plan.FatesOf(demands.Flows), Is.All.EqualTo(Fate.Delivered));
        Assert.That(plan.Notes, Has.One.Contains("are merged"));
    }

    [Test]
    public void A_packet_for_an_unknown_address_meets_no_route([Values] bool hasRandomMacs)
    {
        const int Unknown = 11;
        var whole = hasRandomMacs ? WithRandomMacs(Ring) : Ring;
        var plan = Proven(
            Snapshot.Of(whole).WithoutHost(Unknown),
            new Demands([]),
            Forward with
            {
                Strategy = "hybrid",
            }
        );

        var dataplane = new Dataplane(plan.Desired with { Network = whole });
        var journeys = whole
            .JoinedPairs()
            .Where(pair => pair.Destination == Unknown)
            .Select(pair => dataplane.Walk(pair));
        Assert.That(journeys.SelectMany(journey => journey.Hops).Select(hop => hop.Entry), Is.All.Null);
    }

    [Test]
    public void Frames_for_a_router_never_loop_between_routes_by_ip_and_flow_rules()
    {
        var network = WithRandomMacs(Ring);
        var demands = new Demands([.. Enumerable.Range(8, 40).Select(host => network.Flow(0, host, rate: 60e6))]);
        var dataplane = new Dataplane(Proven(Snapshot.Of(network), demands, Forward).Desired);

        var outcomes =
            from router in Enumerable.Range(1, network.Hosts.Count - 1)
            from target in network.Hosts
            let frame = dataplane.Hosts.NewPacket(0, router) with
            {
                IpDst = IpBits.Of(target.Addresses[0]),
            }

            select dataplane.Walk(frame, network.Hosts[0].Location, router).Outcome;
        Assert.That(outcomes, Has.None.EqualTo(Fate.Loop));
    }

    [Test]
    public void Addresses_that_do_not_merge_are_refused_with_a_size_that_fits()
    {
        var network = WithRandomAddresses(Ring);

        Assert.That(
            () => Planner.Plan(Snapshot.Of(network), new Demands([]), Forward with { Strategy = "hybrid" }),
            IsRefused("48 hosts do not merge").And.Message.Contains("tables of 48")
        );
    }

    [Test]
    public void A_setting_forbids_merging() =>
        Assert.That(
            () => Planner.Plan(Snapshot.Of(Ring), new Demands([]), Forward with { MergeRoutes = false }),
            IsRefused("the setting merge-routes")
        );

    [Test]
    public void Routes_merge_as_hosts_come_and_stay_merged_as_they_go() => Seeds.Each(4, random =>
        {
            var whole = random.Next(2) == 0 ? Ring : WithRandomMacs(Ring);
            var demands = whole.RandomDemands(random, count: 40);
            var settings = Forward with { Strategy = "hybrid" };
            var state = Snapshot.Of(whole);
            foreach (var missing in new[] { 14, 0, 3, 1 })
            {
                var hosts = whole.Hosts.OrderBy(_ => random.Next()).Skip(missing).OrderBy(host => host.Name);
                var network = new Network(whole.Switches, whole.Links, [.. hosts]);
                state = Proven(state with { Network = network }, demands.On(network), settings, random).Desired;
            }

            Assert.That(
                state.OurRules().All.Select(held => held.Rule.Purpose()),
                Has.Some.EqualTo(RulePurpose.MergedRoute)
            );
        });

    [Test]
    public void Merged_routes_are_repaired_after_a_cut([Values] bool asLastResort, [Values] bool hasRandomMacs)
    {
        var network = hasRandomMacs ? WithRandomMacs(Ring) : Ring;
        var demands = network.RandomDemands(new Random(1), count: 40);
        var cut = Planner.Plan(Snapshot.Of(network), demands, Forward).Desired.WithCut(0);

        var plan = asLastResort ? Planner.Repair(cut, demands, Forward, "a test") : Proven(cut, demands, Forward);

        PlanAssert.Hitless(plan, new Random(1));
        Assert.That(plan.FatesOf(network.JoinedPairs()), Is.All.EqualTo(Fate.Delivered));
    }

    [Test]
    public void One_plan_has_bounds_scarce_tables_merged_routes_delegation_and_backups()
    {
        // The first rack has more flows within it than its switch can count by itself.
        var network = RingOfRacks(tableSize: 400, chords: [(0, 3), (1, 4)], delay: 1e-3);
        var snapshot = Snapshot.Of(network).WithTableSize(0, 80).WithTableSize(1, 46);
        var withinRack = Enumerable.Range(0, 70).Select(port => network.Flow(port % 2, 2 + (port % 6), 1e6, port));
        var flows = network.RandomDemands(new Random(1), count: 20).Flows.Concat(withinRack).Select(Bounded);
        var settings = Forward with
        {
            Control = [new(From: "h1"), new(From: "h2")],
            Delegate = true,
            Protect = Core.Settings.Protection.Links,
        };

        var plan = Proven(snapshot, new Demands([.. flows]), settings);

        var purposes = plan.Desired.OurRules().All.Select(held => held.Rule.Purpose()).Distinct();
        Assert.That(
            purposes,
            Is.SupersetOf(new[] { RulePurpose.MergedRoute, RulePurpose.Aggregation, RulePurpose.Bypass })
        );
        Assert.That(plan.After.BoundsMissed, Is.Zero);
        Assert.That(plan.After.ControlledFlows, Is.AtLeast(70));
        Assert.That(plan.After.MaxUtilization, Is.AtMost(settings.MaxUtilization));
        CutAssert.SurvivesEveryCut(plan);

        Flow Bounded(Flow flow)
        {
            var hops = network.HopsTo(network.SwitchOf(flow.Destination))[network.SwitchOf(flow.Source)];
            return flow.Key.Value.SrcPort % 5 == 0
                ? flow with
                {
                    Terms = new FlowTerms(MaxDelay: (hops + 2.5) * 1e-3),
                }
                : flow;
        }
    }

    private static Network RingOfRacks(int tableSize, (int A, int B)[] chords = null, double delay = 0)
    {
        var ring = Enumerable.Range(0, 6).Select(@switch => (@switch, (@switch + 1) % 6));
        var hostsOn = Enumerable.Range(0, 6 * HostsPerSwitch).Select(host => host / HostsPerSwitch);
        var network = TestNetworks.Wired([.. ring, .. chords ?? []], [.. hostsOn], tableSize);
        return network.WithLinks(link => link with { Delay = delay });
    }

    private static Network WithRandomMacs(Network network)
    {
        var random = new Random(1);
        return WithHosts(network, host => host with { Mac = new MacAddress((ulong)random.Next()) });
    }

    private static Network WithRandomAddresses(Network network)
    {
        var random = new Random(2);
        return WithHosts(WithRandomMacs(network), host => host with { Addresses = [new IPAddress(random.Next())] });
    }

    private static Network WithHosts(Network network, Func<Host, Host> change) =>
        new(network.Switches, network.Links, [.. network.Hosts.Select(change)]);
}
