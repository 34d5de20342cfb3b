using NorthboundTE.Core.Rules;
using NorthboundTE.Strategies.Codec;
using NorthboundTE.Strategies.Problems;
using NorthboundTE.Strategies.State;

namespace NorthboundTE.Strategies.Passes.Routing;

/// <summary>
/// Where new flows are reported, default routes are placed only for the flows that we know. But a flow that such routes
/// carry all the way has no rule to be found by. Withdrawing them would hand it back to the reactive app, for the run
/// after to take over again. So installed routes that still lead towards their host stay, as far as there is room.
/// </summary>
internal sealed class KeepHiddenRoutes : IPass
{
    public RoutingState Run(RoutingState state)
    {
        var problem = state.Problem;
        var mayHideFlows = state.HidesNewFlows || problem.Settings.Control.Count > 0;
        if (!problem.IsMeasured || !problem.ReportsNewFlows || !mayHideFlows)
        {
            return state;
        }

        foreach (var destination in problem.Destinations)
        {
            state.DropUnusedDefaults(destination);
        }

        foreach (var route in problem.Destinations.SelectMany(host => InstalledRoutesTo(host, problem)))
        {
            if (state.Ledger.Spare(route.Switch) > 0 && StillWorks(route, problem) && !IsReplaced(route, state))
            {
                state.Keep(route.Switch, route.Rule);
            }
        }

        return state;
    }

    /// <summary>A merged route whose hosts no longer form its block serves none of them.</summary>
    private static IEnumerable<ForwardingRule> InstalledRoutesTo(int destination, Problem problem)
    {
        var hosts = problem.Blocks.HostsWith(destination);
        var routes = hosts.SelectMany(problem.Installed.To).Where(route => route.IsHostRoute);
        return routes.Where(route => route.Rule.IsHostRoute() || IsOfThisBlock(route));

        bool IsOfThisBlock(ForwardingRule route) =>
            route.Host == destination
            && route.Rule.Match.WithoutInPort().Equals(problem.Blocks.Of(destination)?.Prefix);
    }

    private static bool StillWorks(ForwardingRule route, Problem problem)
    {
        var egress = problem.Network.SwitchOf(route.Host);
        return route.Link == ForwardingRule.Delivers
            || (route.Link >= 0 && problem.Network.LeadsTowards(route.Link, egress));
    }

    /// <summary>Whether the state has a route to the same host on the same switch.</summary>
    private static bool IsReplaced(ForwardingRule route, RoutingState state)
    {
        var defaults = state.DefaultsTo(state.Problem.Blocks.LeaderOf(route.Host));
        return defaults.OnSwitch[route.Switch]
            || defaults.OnArrival.Any(link => state.Workload.Graph.To[link] == route.Switch);
    }
}
