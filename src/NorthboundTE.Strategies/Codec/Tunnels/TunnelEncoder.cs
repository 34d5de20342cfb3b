using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Strategies.State;
using NorthboundTE.Strategies.State.Tunnels;

namespace NorthboundTE.Strategies.Codec.Tunnels;

/// <summary>
/// Spells the entry, transit and exit rules of tunnels. <see cref="InstalledTunnels"/> reads them back.
/// </summary>
internal static class TunnelEncoder
{
    /// <summary>Each rule once, however many tunnels share it.</summary>
    public static IEnumerable<(int Switch, Rule Rule)> Encode(RoutingState state)
    {
        var assignments = state.Tunnels.Assignments;
        var entryAndTransit = assignments.SelectMany(assignment =>
            EntryRules(state, assignment).Concat(assignment.Tunnel.Transit)
        );
        var hosts = assignments.Select(assignment => assignment.Bundle.Destination).Distinct();
        var exits = hosts.Select(host => ExitRule(state.Workload, host));
        return entryAndTransit.Concat(exits).Concat(state.Tunnels.FrozenRules).Distinct();
    }

    /// <summary>The rule that sends all frames of a structure over a link, towards its break-point.</summary>
    public static (int Switch, Rule Rule) FeederRule(Link link, TunnelId prefix) =>
        TransitRule(Priorities.TunnelFeeder, link, prefix);

    /// <summary>
    /// The rule that sends the frames of one branch of a structure over a link, away from its break-point.
    /// </summary>
    public static (int Switch, Rule Rule) BranchRule(Link link, TunnelId prefix) =>
        TransitRule(Priorities.TunnelBranch, link, prefix);

    public static (int Switch, Rule Rule) ExitRule(Workload workload, int destination)
    {
        var host = workload.Problem.Network.Hosts[destination];
        var match = TunnelTag.LeavingBy(ExitOf(workload, destination));
        return (host.Location.Switch, new Rule(Priorities.TunnelExit, match, Restoring(host)));
    }

    /// <summary>The actions that take the tag off a frame, and deliver it.</summary>
    public static Treatment Restoring(Host host) => new(new SetEthDst(host.Mac), new Output(host.Location.Port));

    private static (int Switch, Rule Rule) TransitRule(int priority, Link link, TunnelId prefix) =>
        (link.From.Switch, new Rule(priority, TunnelTag.StartingWith(prefix), Treatment.Forward(link.From.Port)));

    private static int ExitOf(Workload workload, int destination) =>
        workload.Installed.Tunnels.ExitOf(destination)
        ?? throw new InvalidOperationException("A host in a tunnel has an exit number.");

    private static IEnumerable<(int Switch, Rule Rule)> EntryRules(RoutingState state, TunnelAssignment assignment)
    {
        var problem = state.Problem;
        var (bundle, tunnel) = assignment;
        var firstLink = problem.Network.Links[tunnel.Path[0]];
        var tag = new TunnelTag(tunnel.Id, ExitOf(state.Workload, bundle.Destination));
        var tagging = new Treatment(new SetEthDst(tag.Mac), new Output(firstLink.From.Port));

        // A rule that names its flow counts it too, and is used wherever that costs nothing.
        var isOneFlow = problem.ReportsNewFlows && bundle is { Flows.Length: 1, Ports.Length: 1 };
        if (bundle.IsSingledOut || isOneFlow)
        {
            return [(bundle.Ingress, problem.Flows[bundle.Flows[0]].Rule(tagging))];
        }

        // A rule for all ports also catches untagged frames in transit. So it is used only where they have no route
        // here, and cannot be sent back the way they came.
        var hops = problem.Network.HopsTo(bundle.Egress);
        var mayTurnBack = problem.ReportsNewFlows && hops[firstLink.To.Switch] > hops[bundle.Ingress];
        var carriesTransit = state.DefaultsTo(bundle.Destination).OnSwitch[bundle.Ingress];
        if (bundle.Ports.Length > 1 && !mayTurnBack && !carriesTransit)
        {
            return [(bundle.Ingress, problem.Codec.DefaultRoute(bundle.Destination, tagging))];
        }

        return bundle.Ports.Select(port =>
            (bundle.Ingress, problem.Codec.PortRoute(bundle.Destination, port, tagging))
        );
    }
}
