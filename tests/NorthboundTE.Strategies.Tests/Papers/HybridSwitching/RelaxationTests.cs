using NorthboundTE.Core;
using NorthboundTE.Strategies.Papers.HybridSwitching;
using NorthboundTE.Strategies.Papers.Programs;
using NorthboundTE.Strategies.Passes.Routing;
using NorthboundTE.Strategies.Paths;
using NorthboundTE.Strategies.Problems;
using NorthboundTE.Strategies.State;
using NorthboundTE.Testing;

namespace NorthboundTE.Strategies.Tests.Papers.HybridSwitching;

public class RelaxationTests
{
    [Test]
    public void Column_generation_reaches_the_optimum_of_the_whole_program([Values(9, 12, 200)] int tableSize) =>
        Seeds.Each(5, random =>
        {
            var network = TestNetworks.Random(random, switches: 10, hosts: 8, tableSize);
            var demands = network.RandomDemands(random, 100);
            var workload = new Workload(ProblemBuilder.Build(Snapshot.Of(network), demands, TestPlans.Forward));
            var state = RoutingState.OnDefaultRoutes(TreeBuilder.Build(workload, TreeShape.Ospf));

            var flows = RdsrSolver.Relax(state, RdsrSolver.ReportedFlows(workload));

            Assert.That(PeakOf(flows, state), Is.EqualTo(OptimumOfWholeProgram(state)).Within(0.2).Percent);
        });

    private static double PeakOf(SplitFlow[] flows, RoutingState state)
    {
        var ledger = state.Ledger.Copy();
        foreach (var (flow, paths, shares) in flows)
        {
            ledger.AddLoad(paths[0], -state.Workload.Weight[flow]);
            foreach (var (path, share) in paths.Zip(shares))
            {
                ledger.AddLoad(path, share * state.Workload.Weight[flow]);
            }
        }

        return ledger.PeakUtilization;
    }

    /// <summary>The relaxed equation 2 as the paper writes it, with a variable for each flow and path.</summary>
    private static double OptimumOfWholeProgram(RoutingState state)
    {
        var workload = state.Workload;
        var costs = OspfCosts.Of(state.Problem.Network);
        using var program = new LinearProgram("the whole program", integer: false, variables: 0);
        var peak = program.Quantity();
        var tables = workload.Graph.Switches.Select(@switch => program.AtMost(state.Ledger.Spare(@switch))).ToArray();
        var links = workload.Graph.Links.Select(_ => program.AtMost(0)).ToArray();
        foreach (var link in links)
        {
            link.SetCoefficient(peak, -1);
        }

        foreach (var flow in workload.AllFlows)
        {
            var cheapest = workload.Finder.InOrder(workload.Ingress[flow], workload.Egress(flow), link => costs[link]);
            int[][] paths = [state.PathOf(flow), .. cheapest.Take(PathProgram.PathsPerFlow)];
            foreach (var (path, share) in paths.Zip(program.OneOf(paths.Length)))
            {
                foreach (var link in path)
                {
                    links[link].SetCoefficient(share, workload.Weight[flow] / workload.Graph.Capacity[link]);
                }

                foreach (var @switch in state.RulesFor(flow, path))
                {
                    tables[@switch].SetCoefficient(share, 1);
                }
            }
        }

        Assert.That(program.Minimise([(peak, 1)], CancellationToken.None), Is.True);
        return peak.SolutionValue();
    }
}
