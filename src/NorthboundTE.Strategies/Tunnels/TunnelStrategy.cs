using NorthboundTE.Core;
using NorthboundTE.Core.Plans;
using NorthboundTE.Strategies.Routing;

namespace NorthboundTE.Strategies.Tunnels;

/// <summary>
/// Tunnels that share rules. A frame's first switch puts a <see cref="Tag"/> in place of its destination address, the switches on the way
/// match only a prefix of that, and its last switch restores the address.
/// </summary>
internal sealed class TunnelStrategy : IStrategy
{
    public Proposal Solve(Problem problem)
    {
        RequireMaskedMacs(problem.Snapshot);
        var workload = new Workload(problem);
        return problem.Settings.Tunnels.Chosen.Count > 0 ? WithChosenTunnels(workload) : WithOwnTunnels(workload);
    }

    private static Proposal WithOwnTunnels(Workload workload)
    {
        var site = new Site(workload, goesAlone: null);
        var builder = new TunnelBuilder(site);
        var scheme = builder.Build();
        var conduits = scheme
            .Passages.Select(passage => passage.Conduit)
            .DistinctBy(conduit => (conduit.Id, conduit.Path[0]))
            .OrderBy(conduit => conduit.Id.Edition)
            .ThenBy(conduit => conduit.Id.Digits, StringComparer.Ordinal)
            .ThenBy(conduit => conduit.Path[0]);
        return Propose(site, scheme, [.. conduits.Select((conduit, index) => ($"t{index + 1}", conduit))], []) with
        {
            Notes =
            [
                $"{scheme.Passages.Sum(passage => passage.Bundle.Flows.Length)} of {workload.Count} flows take a tunnel: {scheme.Rules.Count} rules of ours, against {builder.RulesWithoutTunnels} without tunnels",
                .. builder.Notes.Distinct(),
            ],
        };
    }

    private static Proposal WithChosenTunnels(Workload workload)
    {
        var chosen = new ChosenTunnels(workload);
        var site = new Site(workload, chosen.Names);
        var (passages, tunnels) = chosen.Assign(site);
        return Propose(site, new Scheme(site, passages), tunnels, chosen.Warnings(site));
    }

    private static Proposal Propose(
        Site site,
        Scheme scheme,
        (string Name, Conduit Conduit)[] tunnels,
        IEnumerable<string> warnings
    )
    {
        var flows = scheme
            .Passages.SelectMany(passage =>
                passage.Bundle.Flows.Select(flow => (passage.Conduit, Flow: site.Problem.Flows[flow]))
            )
            .ToLookup(pair => (pair.Conduit.Id, pair.Conduit.Path[0]), pair => pair.Flow);
        return new Proposal(scheme.Rules)
        {
            Tunnels = [.. tunnels.Select(tunnel => Describe(tunnel.Name, tunnel.Conduit.Id, tunnel.Conduit.Path))],
            Warnings = [.. warnings, .. Warnings(site, scheme)],
        };

        Tunnel Describe(string name, TunnelId id, int[] path) =>
            new(
                name,
                id.ToString(),
                [site.Graph.From[path[0]], .. path.Select(link => site.Graph.To[link])],
                [.. flows[(id, path[0])]]
            );
    }

    private static IEnumerable<string> Warnings(Site site, Scheme scheme)
    {
        var network = site.Problem.Network;
        if (scheme.Overload > 0)
        {
            var (link, utilization) = scheme
                .Load.Select((load, link) => load / site.Graph.Capacity[link])
                .Index()
                .MaxBy(pair => pair.Item);
            yield return $"{network.DescribeLink(link)} is loaded to {utilization:0.#%}, above the tunnel ceiling of {site.Problem.Settings.Tunnels.Ceiling:0.#%}";
        }

        if (site.LoneIntercept is { } intercept)
        {
            yield return $"no flow takes a tunnel, as {intercept.Describe(network)} would send tagged frames to the "
                + "controller; the same rule on every switch that has hosts would not";
        }

        if (site.Frozen.Destinations.Count > 0)
        {
            yield return $"the tunnels to {site.Frozen.Destinations.Count} hosts, such as {network.Hosts[site.Frozen.Destinations.Min()].Name}, stay as they are, as another app's rules concern their traffic";
        }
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

        if (
            snapshot.Network.Switches.FirstOrDefault(@switch => @switch is { IsOpenFlow10: true, Writable: true }) is
            { } old
        )
        {
            throw new RefusalException(
                $"{Need}, and {old.Name} speaks OpenFlow 1.0, which has none; use OpenFlow 1.3, or choose another --strategy"
            );
        }
    }
}
