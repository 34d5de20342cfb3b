using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Plans;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Scenarios;
using NorthboundTE.Core.Settings;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Core.Verification;

namespace NorthboundTE.Formats.Tests.Views;

/// <summary>Plans put together by hand, so that output is tested apart from any strategy.</summary>
internal static class SamplePlans
{
    public const string HostileName = "</script><img src=x onerror=alert(1)>\e[2J";

    /// <summary>One change of each kind on <see cref="Samples.Network"/>, whose first switch and host may be renamed.</summary>
    public static Plan Small(string firstName = null)
    {
        var plain = Samples.Network;
        var network = firstName is null
            ? plain
            : new Network(
                [plain.Switches[0] with { Name = firstName }, .. plain.Switches.Skip(1)],
                plain.Links,
                [plain.Hosts[0] with { Name = firstName }, .. plain.Hosts.Skip(1)]
            );
        var demands = Samples.Demands(Samples.Csv);
        var route = new Rule(Priorities.DefaultRoute, new HostMatches(network).To(2), Treatment.Forward(1));
        Stage[] stages =
        [
            new([
                new(network.Switches[1].Id, null, demands.Flows[0].Rule(Treatment.Forward(3))),
                new(network.Switches[1].Id, route, route with { Treatment = Treatment.Forward(2) }),
            ]),
            new([
                new(network.Switches[0].Id, demands.Flows[2].Rule(Treatment.Forward(1)), null),
                new("of:gone", route, null),
            ]),
        ];
        var before = new Figures([60, 45, 4], [1.24, 0, 0.5, 0]) { Flows = 3, ControlledFlows = 1 };
        var after = new Figures([59, 46, 4], [0.3, 0, 0.606, 0]) { Flows = 3, ControlledFlows = 3 };
        return new Plan(
            new PlanSettings { NewFlows = NewFlows.Report },
            demands,
            Snapshot.Of(network),
            Snapshot.Of(network),
            before,
            after,
            stages
        )
        {
            LoadBound = 0.6,
            Tunnels = [new("t1", "011", [0, 1], [demands.Flows[0]])],
            Notes = ["moved 1 flow"],
            Warnings = [$"{network.Switches[0].Name} is slow"],
        };
    }

    /// <summary>A default route to each host on each switch of a random network, under made-up loads.</summary>
    public static Plan Large(int switches)
    {
        var network = Fabrics.Random(switches, seed: 1);
        var hosts = new HostMatches(network);
        var routes =
            from @switch in network.Switches
            from host in Enumerable.Range(0, 10)
            select new RuleChange(
                @switch.Id,
                null,
                new Rule(Priorities.DefaultRoute, hosts.To(host), Treatment.Forward(1))
            );
        var figures = new Figures(
            [.. network.Switches.Select(_ => 10)],
            [.. network.Links.Select((_, link) => link % 12 / 10.0)]
        );
        return new Plan(
            new PlanSettings(),
            Demands.None,
            Snapshot.Of(network),
            Snapshot.Of(network),
            figures,
            figures,
            [new([.. routes])]
        );
    }

    public static ComparisonRow[] Comparison(string lastName) =>
        [
            new("hifi", Small().After, TimeSpan.FromSeconds(0.25)) { LoadBound = 0.6 },
            new("exact", Small().Before, TimeSpan.FromSeconds(2)),
            new(lastName, null, TimeSpan.Zero) { Obstacle = "too large, by far" },
        ];
}
