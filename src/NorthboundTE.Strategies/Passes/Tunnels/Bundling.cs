using NorthboundTE.Core.Networks;
using NorthboundTE.Strategies.Problems;
using NorthboundTE.Strategies.State;
using NorthboundTE.Strategies.State.Tunnels;

namespace NorthboundTE.Strategies.Passes.Tunnels;

/// <summary>Sorts the traffic to each host into bundles, by the switch at which it enters.</summary>
/// <param name="goesAlone">
/// Picks the flows to single out. If null: the largest of each bundle that is too large, and all known flows of one
/// whose size is not known.
/// </param>
internal sealed class Bundling(Workload workload, Func<int, bool>? goesAlone)
{
    /// <summary>A bundle that would take more than this share of a link's allowance is too lumpy to pack.</summary>
    private const double LargestShare = 0.25;

    private readonly Problem _problem = workload.Problem;

    public Bundle[] All() => [.. _problem.Destinations.SelectMany(To)];

    private IEnumerable<Bundle> To(int destination)
    {
        var flowsByIngress = workload.FlowsTo[destination].ToLookup(flow => workload.Ingress[flow]);
        var unknownByIngress = UnknownSenders(destination).ToLookup(port => port.Switch, port => port.Port);
        var ingresses = flowsByIngress.Select(group => group.Key).Union(unknownByIngress.Select(group => group.Key));
        foreach (var ingress in ingresses.Order())
        {
            var flows = flowsByIngress[ingress].ToArray();
            var alone = SingledOut(ingress, flows).ToArray();
            foreach (var flow in alone)
            {
                yield return new Bundle(workload, ingress, destination, [flow], ports: []);
            }

            var rest = flows.Except(alone).ToArray();
            var ports = rest.Select(PortOf).Union(unknownByIngress[ingress]).Order().ToArray();
            if (ports.Length > 0)
            {
                yield return new Bundle(workload, ingress, destination, rest, ports);
            }
        }
    }

    /// <summary>The ports whose traffic to a host must be carried although no known flow says so.</summary>
    private IEnumerable<SwitchPort> UnknownSenders(int destination)
    {
        if (!_problem.ReportsNewFlows)
        {
            return _problem.SendersTo(destination).Where(port => _problem.Network.Reaches(port.Switch, destination));
        }

        // Flows behind a rule that names none are out of sight, but not gone.
        return _problem.HasHiddenTraffic ? workload.Installed.Tunnels.AggregatedSendersTo(destination) : [];
    }

    private uint PortOf(int flow) => _problem.Network.Hosts[_problem.Flows[flow].Source].Location.Port;

    private IEnumerable<int> SingledOut(int ingress, int[] flows)
    {
        if (goesAlone is not null)
        {
            return flows.Where(goesAlone);
        }

        return flows.Any(workload.IsHiddenPair)
            ? flows.Where(flow => !workload.IsHiddenPair(flow) && workload.MayMove(flow))
            : LargestOfOversized(ingress, flows);
    }

    private IEnumerable<int> LargestOfOversized(int ingress, int[] flows)
    {
        var graph = workload.Graph;
        var widestLink = graph.Out[ingress].Select(link => graph.Capacity[link]).DefaultIfEmpty().Max();
        var largestRate = LargestShare * _problem.Settings.Tunnels.Ceiling * widestLink;
        var excess = flows.Sum(flow => workload.Weight[flow]) - largestRate;
        var allButSmallest = flows.OrderByDescending(flow => workload.Weight[flow]).SkipLast(1);
        foreach (var flow in allButSmallest.Where(workload.MayMove))
        {
            if (excess <= 0)
            {
                break;
            }

            excess -= workload.Weight[flow];
            yield return flow;
        }
    }
}
