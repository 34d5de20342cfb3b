using NorthboundTE.Core.Settings;
using NorthboundTE.Strategies.Placement;
using NorthboundTE.Strategies.Routing;

namespace NorthboundTE.Strategies.Hybrid;

/// <summary>Hybrid switching: default routes carry everything, and the largest flows get rules only where their path leaves them.</summary>
/// <param name="devoFlow">The paper's baseline, in which a rerouted flow has a rule on every hop.</param>
internal sealed class HybridStrategy(bool devoFlow = false) : IStrategy
{
    /// <summary>How many of the largest flows the published algorithm considers.</summary>
    private const int Elephants = 1500;

    public Proposal Solve(Problem problem) => new Run(problem, devoFlow).Solve();

    private sealed class Run(Problem problem, bool devoFlow) : Balancer(problem)
    {
        public Proposal Solve()
        {
            var layout = Balance();
            var rerouted = Enumerable.Range(0, Workload.Count).Count(layout.Routes.IsRerouted);
            Notes.Add($"{rerouted} of {Workload.Count} flows leave their default routes");

            // Where no default route is left, the next run reads a rerouted flow's way as the tree's, and writes it so.
            var proposal = Propose(layout);
            return proposal with
            {
                HidesFlows = true,
                MayImprove = proposal.MayImprove || (Problem.ReportsNewFlows && rerouted > 0),
            };
        }

        protected override Layout Place(Routes routes) =>
            Shed(
                new Layout(
                    routes,
                    destination => DefaultsFor(routes, destination),
                    devoFlow ? EveryHop.ReroutedFlows : EveryHop.NoFlow
                )
            );

        protected override void Reroute(Layout layout)
        {
            if (Settings.Solver == SolverChoice.Default)
            {
                FlowSearch.Improve(layout, Bound, keepControlled: false);
            }
            else
            {
                RerouteByProgram(layout, Elephants, keepControlled: false);
            }
        }

        // A default route that by now only rerouted flows use is still cheaper than their own rules.
        private Defaults DefaultsFor(Routes routes, int destination)
        {
            var defaults = Layout.Spanning(routes, destination);
            if (Problem.ReportsNewFlows && Recollection.To(destination) is { } recalled)
            {
                foreach (var (at, link) in routes.Trees[destination].Index().Where(pair => pair.Item != Graph.None))
                {
                    defaults.Everywhere[at] |= recalled.Defaults.Everywhere[at] && recalled.Links[at] == link;
                }
            }

            return defaults;
        }
    }
}
