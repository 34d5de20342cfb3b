using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Plans;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Scenarios;
using NorthboundTE.Core.Settings;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Core.Verification;

namespace NorthboundTE.Formats.Tests.Views;

/// <summary>Plans made up without a planner, so that output is tested apart from any strategy.</summary>
internal static class SamplePlans
{
    public const string HostileName = "</script><img src=x onerror=alert(1)>\e[2J";

    /// <summary>One change of each kind on <see cref="Samples.Network"/>.</summary>
    /// <param name="firstName">Another name for the first switch and the first host.</param>
    public static Plan Small(string firstName = null)
    {
        var network = firstName is null ? Samples.Network : WithFirstName(Samples.Network, firstName);
        var demands = Samples.Demands(Samples.Csv);
        var west = network.Switches[0];
        var east = network.Switches[1];
        var route = new Rule(Priorities.DefaultRoute, new HostMatches(network).To(2), Treatment.Forward(1));
        var addition = new RuleChange(east.Id, null, demands.Flows[0].Rule(Treatment.Forward(3)));
        var modification = new RuleChange(east.Id, route, route with { Treatment = Treatment.Forward(2) });
        var removal = new RuleChange(west.Id, demands.Flows[2].Rule(Treatment.Forward(1)), null);
        var offlineRemoval = new RuleChange("of:gone", route, null);
        Stage[] stages = [new([addition, modification]), new([removal, offlineRemoval])];

        var settings = new PlanSettings { NewFlows = NewFlows.Report };
        var snapshot = Snapshot.Of(network);
        var before = new Figures([60, 45, 4], [1.24, 0, 0.5, 0]) { Flows = 3, ControlledFlows = 1 };
        var after = new Figures([59, 46, 4], [0.3, 0, 0.606, 0]) { Flows = 3, ControlledFlows = 3 };
        return new Plan(settings, demands, snapshot, snapshot, before, after, stages)
        {
            LoadBound = 0.6,
            Tunnels = [new("t1", "011", [0, 1], [demands.Flows[0]])],
            Notes = ["moved 1 flow"],
            Warnings = [$"{west.Name} is slow"],
        };
    }

    /// <summary>A default route to some hosts on each switch of a random network, under made-up loads.</summary>
    public static Plan Large(int switches)
    {
        const int RoutesPerSwitch = 10;
        var network = Fabrics.Random(switches, seed: 1);
        var hosts = new HostMatches(network);
        var additions =
            from @switch in network.Switches
            from host in Enumerable.Range(0, RoutesPerSwitch)
            let route = new Rule(Priorities.DefaultRoute, hosts.To(host), Treatment.Forward(1))
            select new RuleChange(@switch.Id, null, route);

        var ruleCounts = Enumerable.Repeat(RoutesPerSwitch, network.Switches.Count);
        var loads = Enumerable.Range(0, network.Links.Count).Select(link => link % 12 / 10.0);
        var figures = new Figures([.. ruleCounts], [.. loads]);
        var snapshot = Snapshot.Of(network);
        return new Plan(new PlanSettings(), Demands.None, snapshot, snapshot, figures, figures, [new([.. additions])]);
    }

    public static ComparisonRow[] Comparison(string lastName) =>
        [
            new("hifi", Small().After, TimeSpan.FromSeconds(0.25)) { LoadBound = 0.6 },
            new("exact", Small().Before, TimeSpan.FromSeconds(2)),
            new(lastName, null, TimeSpan.Zero) { Obstacle = "too large, by far" },
        ];

    private static Network WithFirstName(Network network, string name)
    {
        var firstSwitch = network.Switches[0] with { Name = name };
        var firstHost = network.Hosts[0] with { Name = name };
        return new Network(
            [firstSwitch, .. network.Switches.Skip(1)],
            network.Links,
            [firstHost, .. network.Hosts.Skip(1)]
        );
    }
}
