using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Settings;
using NorthboundTE.Core.Traffic;

namespace NorthboundTE.Core.Verification;

/// <summary>Judges tables by walking packets through them. It knows no strategy.</summary>
public static class Verifier
{
    // One bad rule can fail thousands of flows, and the first few are enough to find it.
    private const int MaxFaultsListed = 20;

    // Fixed, so that loads are summed in the same order whatever the number of threads.
    private const int FlowsPerBatch = 16_384;

    public static Figures Measure(Snapshot snapshot, Demands demands)
    {
        var tallies = WalkFlows(snapshot, new Dataplane(snapshot), demands, faultOf: null);
        return FiguresOf(snapshot, demands, tallies);
    }

    /// <summary>Walks every known flow, and new flows between all hosts that a path joins.</summary>
    /// <param name="before">
    /// The state that this one would replace: other apps' rules must treat each packet as they did there.
    /// </param>
    /// <param name="leftToController">Known flows that, like new ones, may be reported instead of delivered.</param>
    public static Verdict Check(
        Snapshot snapshot,
        Demands demands,
        PlanSettings settings,
        Snapshot? before = null,
        IReadOnlySet<Flow>? leftToController = null
    )
    {
        var network = snapshot.Network;
        var dataplane = new Dataplane(snapshot);
        var probes = new Probes(snapshot, settings);
        var earlierDataplane = before is null ? null : new Lazy<Dataplane>(() => new Dataplane(before));
        var packetChecks = new PacketChecks(network, probes, earlierDataplane);
        var reportsNewFlows = settings.NewFlowsOn(snapshot) == NewFlows.Report;

        var tallies = WalkFlows(snapshot, dataplane, demands, KnownFlowFault);
        var newFlowFaults = InParallel.Collect(network.Hosts.Count, NewFlowFaultsTo);
        var tableFaults = new TableChecks(snapshot, probes.Policies, before).Faults();

        string[] allFaults = [.. tableFaults, .. tallies.SelectMany(tally => tally.Faults), .. newFlowFaults];
        var figures = FiguresOf(snapshot, demands, tallies);
        return new Verdict(figures, [.. allFaults.Take(MaxFaultsListed)], allFaults.Length);

        string? KnownFlowFault(Flow flow, Journey journey)
        {
            var mayBeReported = reportsNewFlows && leftToController is not null && leftToController.Contains(flow);
            var fault = packetChecks.Fault(probes.Of(flow), journey, mayBeReported);
            return fault is null ? null : $"flow {flow.Describe(network)} {fault}";
        }

        List<string> NewFlowFaultsTo(int destination)
        {
            var journey = new Journey();
            var faults = new List<string>();
            foreach (var probe in probes.To(destination))
            {
                dataplane.Walk(probe.Packet, probe.Entry, destination, journey);
                if (packetChecks.Fault(probe, journey, mayBeReported: reportsNewFlows) is { } fault)
                {
                    var source = network.Hosts[probe.Source];
                    faults.Add($"a new flow {source.Name} -> {network.Hosts[destination].Name} {fault}");
                }
            }

            return faults;
        }
    }

    /// <summary>For installed rules. A flow may be newer than they are, so any may go to the controller.</summary>
    public static Verdict CheckInstalled(Snapshot snapshot, Demands demands, PlanSettings settings) =>
        Check(snapshot, demands, settings, leftToController: demands.Flows.ToHashSet());

    /// <summary>Walks the flows that run now, and gives a tally for each batch of them.</summary>
    private static FlowTally[] WalkFlows(
        Snapshot snapshot,
        Dataplane dataplane,
        Demands demands,
        Func<Flow, Journey, string?>? faultOf
    )
    {
        var flows = RunningByDestination(demands, snapshot.Network);
        var leastDelays = StatesDelays(snapshot.Network) ? new LeastDelays(snapshot.Network) : null;
        var batches = (flows.Length + FlowsPerBatch - 1) / FlowsPerBatch;
        return InParallel.Map(batches, WalkBatch);

        FlowTally WalkBatch(int batch)
        {
            var tally = new FlowTally(snapshot.Network, leastDelays);
            var journey = new Journey();
            var start = batch * FlowsPerBatch;
            foreach (var flow in flows.AsSpan(start, Math.Min(FlowsPerBatch, flows.Length - start)))
            {
                dataplane.Walk(flow, journey);
                tally.Add(flow, journey, faultOf?.Invoke(flow, journey));
            }

            return tally;
        }
    }

    /// <summary>
    /// Flows to one host meet the same rules, which then stay in the processor's cache. It is a counting sort.
    /// </summary>
    private static Flow[] RunningByDestination(Demands demands, Network network)
    {
        var next = new int[network.Hosts.Count + 1];
        foreach (var flow in demands.Flows)
        {
            next[flow.Destination + 1] += flow.Terms.RunsAt(0) ? 1 : 0;
        }

        for (var host = 1; host < next.Length; host++)
        {
            next[host] += next[host - 1];
        }

        var sorted = new Flow[next[^1]];
        foreach (var flow in demands.Flows)
        {
            if (flow.Terms.RunsAt(0))
            {
                sorted[next[flow.Destination]] = flow;
                next[flow.Destination]++;
            }
        }

        return sorted;
    }

    private static bool StatesDelays(Network network) => network.Links.Any(link => link.Delay > 0);

    private static Excess Sum(IEnumerable<ExcessTally> tallies) =>
        tallies.Aggregate(default(ExcessTally), (sum, tally) => sum + tally).ToExcess();

    private static Figures FiguresOf(Snapshot snapshot, Demands demands, FlowTally[] tallies)
    {
        var links = snapshot.Network.Links;
        var ruleCounts = snapshot.Tables.Select(table => table.Count);
        var utilizations = Enumerable.Range(0, links.Count).Select(UtilizationOf);
        return new Figures([.. ruleCounts], [.. utilizations])
        {
            Flows = tallies.Sum(tally => tally.Flows),
            ControlledFlows = tallies.Sum(tally => tally.ControlledFlows),
            UnroutedFlows = tallies.Sum(tally => tally.UnroutedFlows),
            BoundsMissed = tallies.Sum(tally => tally.BoundsMissed),
            ExtraHops = Sum(tallies.Select(tally => tally.ExtraHops)),
            ExtraDelay = StatesDelays(snapshot.Network) ? Sum(tallies.Select(tally => tally.ExtraDelay)) : null,
        };

        double UtilizationOf(int link)
        {
            var flowLoad = tallies.Sum(tally => tally.Load[link]);
            var backgroundLoad = demands.Background.ElementAtOrDefault(link);
            return (flowLoad + backgroundLoad) / links[link].Capacity;
        }
    }
}
