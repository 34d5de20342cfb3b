using NorthboundTE.Core;
using NorthboundTE.Strategies.Codec.Tunnels;
using NorthboundTE.Strategies.State;
using NorthboundTE.Strategies.State.Tunnels;

namespace NorthboundTE.Strategies.Passes.Tunnels;

/// <summary>
/// Puts traffic into tunnels that share rules, and the rest on default routes. A frame's first switch puts a
/// <see cref="TunnelTag"/> in place of its destination address, the switches on the way match only a prefix of that,
/// and its last switch restores the address.
/// </summary>
internal sealed class BuildTunnels(IReadOnlyList<ISolver<BundleProblem, BundleRouting?>> solvers) : IPass
{
    public RoutingState Run(RoutingState state)
    {
        RequireMaskedMacs(state.Problem.Snapshot);
        var areChosen = state.Problem.Settings.Tunnels.Chosen.Count > 0;
        return areChosen ? WithChosenTunnels(state.Routes) : WithOwnTunnels(state.Routes);
    }

    private static void RequireMaskedMacs(Snapshot snapshot)
    {
        const string Need = "tunnels need a match on a masked destination MAC address";
        if (snapshot.ControllerWithoutMaskedMacs is { } controller)
        {
            throw new RefusalException(
                $"{Need}, which {controller} cannot write; upgrade it, or choose another --strategy"
            );
        }

        if (snapshot.Network.Switches.FirstOrDefault(@switch => @switch.IsOpenFlow10 && @switch.Writable) is { } old)
        {
            throw new RefusalException(
                $"{Need}, and {old.Name} speaks OpenFlow 1.0, which has none; "
                    + "use OpenFlow 1.3, or choose another --strategy"
            );
        }
    }

    private static RoutingState WithChosenTunnels(Routes routes)
    {
        var chosen = new ChosenTunnels(routes.Workload);
        var problem = new TunnelProblem(routes, goesAlone: chosen.Names);
        var (assignments, tunnels) = chosen.Assign(problem);
        var state = problem.StateWith(assignments);
        state.Findings.Warnings.AddRange(chosen.Warnings(problem));
        Report(problem, state, tunnels);
        return state;
    }

    private static IEnumerable<NamedTunnel> InOrderOfIds(IEnumerable<TunnelAssignment> assignments)
    {
        var tunnels = assignments.Select(assignment => assignment.Tunnel).DistinctBy(Identity);
        var inOrder = tunnels
            .OrderBy(tunnel => tunnel.Id.Epoch)
            .ThenBy(tunnel => tunnel.Id.Digits, StringComparer.Ordinal)
            .ThenBy(tunnel => tunnel.Path[0]);
        return inOrder.Select((tunnel, index) => new NamedTunnel($"t{index + 1}", tunnel));
    }

    /// <summary>Frames with one ID that start over one link take one path.</summary>
    private static (TunnelId Id, int FirstLink) Identity(Tunnel tunnel) => (tunnel.Id, tunnel.Path[0]);

    private static void Report(TunnelProblem problem, RoutingState state, IEnumerable<NamedTunnel> tunnels)
    {
        var graph = state.Workload.Graph;
        var bundlesByTunnel = state.Tunnels.Assignments.ToLookup(
            assignment => Identity(assignment.Tunnel),
            assignment => assignment.Bundle
        );
        foreach (var (name, tunnel) in tunnels)
        {
            var switches = graph.SwitchesOn(graph.From[tunnel.Path[0]], tunnel.Path);
            var flows = bundlesByTunnel[Identity(tunnel)]
                .SelectMany(bundle => bundle.Flows)
                .Select(flow => state.Problem.Flows[flow]);
            state.Findings.Tunnels.Add(new(name, tunnel.Id.ToString(), switches, [.. flows]));
        }

        state.Findings.Warnings.AddRange(Warnings(problem, state));
    }

    private static IEnumerable<string> Warnings(TunnelProblem problem, RoutingState state)
    {
        var network = state.Problem.Network;
        if (problem.Overload(state) > 0)
        {
            var busiest = state.Workload.Graph.Links.MaxBy(state.Ledger.Utilization);
            yield return $"{network.DescribeLink(busiest)} is loaded to {state.Ledger.Utilization(busiest):0.#%}, "
                + $"above the tunnel ceiling of {state.Problem.Settings.Tunnels.Ceiling:0.#%}";
        }

        if (problem.LoneIntercept is { } intercept)
        {
            yield return $"no flow takes a tunnel, as {intercept.Describe(network)} would send tagged frames to the "
                + "controller; the same rule on every switch that has hosts would not";
        }

        var frozen = problem.Frozen.Destinations;
        if (frozen.Count > 0)
        {
            var hosts = Phrases.Some(frozen.Count, "host", network.Hosts[frozen.Min()].Name);
            yield return $"the tunnels to {hosts} stay as they are, as another app's rules concern their traffic";
        }
    }

    private RoutingState WithOwnTunnels(Routes routes)
    {
        var problem = new TunnelProblem(routes, goesAlone: null);
        var state = new TunnelChoice(problem, solvers).Choose();
        var tunnelled = state.Tunnels.Assignments.Sum(assignment => assignment.Bundle.Flows.Length);
        state.Findings.Notes.Insert(
            0,
            $"{tunnelled} of {state.Workload.Count} flows take a tunnel: {state.Ledger.TotalEntries} rules of ours, "
                + $"against {problem.WithoutTunnels.Ledger.TotalEntries} without tunnels"
        );
        Report(problem, state, InOrderOfIds(state.Tunnels.Assignments));
        return state;
    }
}

/// <summary>A tunnel, with what the operator calls it.</summary>
internal sealed record NamedTunnel(string Name, Tunnel Tunnel);
