using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Strategies.Routing;

namespace NorthboundTE.Strategies.Tunnels;

/// <summary>The traffic from one switch to one host. It enters a tunnel as a whole, so that one rule can tag it.</summary>
internal sealed class Bundle(Workload workload, int ingress, int destination, int[] flows, uint[] ports)
{
    /// <summary>A bundle that would take more than this share of a link's allowance is too lumpy to pack.</summary>
    private const double LargestShare = 0.25;

    public int Ingress { get; } = ingress;

    public int Destination { get; } = destination;

    public int Egress { get; } = workload.Root[destination];

    /// <summary>None where it only stands for flows that we do not know.</summary>
    public int[] Flows { get; } = flows;

    /// <summary>The host ports by which it enters. None for a flow that is singled out from its bundle.</summary>
    public uint[] Ports { get; } = ports;

    public double Rate { get; } = flows.Sum(flow => workload.Problem.Flows[flow].Rate);

    /// <summary>Whether it has traffic of unknown rate, whose load is booked on its present path.</summary>
    public bool IsHeldToPath => Flows.Any(flow => IsHidden(workload, flow) && !workload.MayMove(flow));

    public bool IsSingledOut => Ports.Length == 0;

    /// <param name="unseen">Ports that send to a host although no known flow says so.</param>
    /// <param name="goesAlone">
    /// Picks flows to single out.
    /// If null: the largest of each bundle that is too large, and all known flows of one whose size is not known.
    /// </param>
    public static Bundle[] Of(Workload workload, ILookup<int, SwitchPort> unseen, Func<int, bool>? goesAlone)
    {
        var problem = workload.Problem;
        return [.. problem.Destinations.SelectMany(To)];

        IEnumerable<Bundle> To(int destination)
        {
            var flowsFrom = workload.FlowsTo[destination].ToLookup(flow => workload.Ingress[flow]);
            var unknownFrom = (problem.ReportsNewFlows ? unseen[destination] : Senders(problem, destination)).ToLookup(
                port => port.Switch,
                port => port.Port
            );
            foreach (
                var ingress in flowsFrom
                    .Select(group => group.Key)
                    .Union(unknownFrom.Select(group => group.Key))
                    .Order()
            )
            {
                int[] alone =
                [
                    .. goesAlone is null
                        ? Lumps(workload, ingress, [.. flowsFrom[ingress]])
                        : flowsFrom[ingress].Where(goesAlone),
                ];
                int[] rest = [.. flowsFrom[ingress].Except(alone)];
                uint[] ports =
                [
                    .. rest.Select(flow => problem.Network.Hosts[problem.Flows[flow].Source].Location.Port)
                        .Union(unknownFrom[ingress])
                        .Order(),
                ];
                foreach (var flow in alone)
                {
                    yield return new Bundle(workload, ingress, destination, [flow], []);
                }

                if (ports.Length > 0)
                {
                    yield return new Bundle(workload, ingress, destination, rest, ports);
                }
            }
        }
    }

    /// <summary>Whether a path keeps every flow within its delay and loss bounds.</summary>
    public bool Tolerates(int[] path)
    {
        var (flows, links) = (workload.Problem.Flows, workload.Problem.Network.Links);
        return Array.TrueForAll(Flows, flow =>
            flows[flow].Terms == FlowTerms.None
            || flows[flow]
                .Terms.Allow(
                    path.Sum(link => links[link].Delay),
                    1 - path.Aggregate(1.0, (share, link) => share * (1 - links[link].Loss))
                )
        );
    }

    private static IEnumerable<SwitchPort> Senders(Problem problem, int destination) =>
        problem
            .Network.Hosts.Where((_, source) => problem.Hosts.CanTalk(source, destination))
            .SelectMany(host => host.OtherLocations.Append(host.Location))
            .Where(port => problem.Network.Reaches(port.Switch, destination));

    public static bool IsHidden(Workload workload, int flow) =>
        workload.Problem.HiddenPairs.Count > 0 && workload.Problem.HiddenPairs.Contains(workload.Problem.Flows[flow]);

    private static IEnumerable<int> Lumps(Workload workload, int ingress, int[] flows) =>
        flows.Any(flow => IsHidden(workload, flow))
            ? flows.Where(flow => !IsHidden(workload, flow) && workload.MayMove(flow))
            : LargestOfOversized(workload, ingress, flows);

    private static IEnumerable<int> LargestOfOversized(Workload workload, int ingress, int[] flows)
    {
        var widest = workload.Graph.Out[ingress].Select(link => workload.Graph.Capacity[link]).DefaultIfEmpty().Max();
        var excess =
            flows.Sum(flow => workload.Weight[flow])
            - (LargestShare * workload.Problem.Settings.Tunnels.Ceiling * widest);
        foreach (
            var flow in flows
                .OrderByDescending(flow => workload.Weight[flow])
                .SkipLast(1)
                .Where(workload.MayMove)
                .TakeWhile(_ => excess > 0)
        )
        {
            excess -= workload.Weight[flow];
            yield return flow;
        }
    }
}
