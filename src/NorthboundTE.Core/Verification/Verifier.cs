using NorthboundTE.Core.Settings;
using NorthboundTE.Core.Traffic;

namespace NorthboundTE.Core.Verification;

/// <summary>The figures of one state of the tables, and what is wrong with it. <paramref name="Faults"/> holds the first few of <paramref name="FaultCount"/>.</summary>
public sealed record Verdict(Figures Figures, IReadOnlyList<string> Faults, int FaultCount)
{
    public bool IsSound => FaultCount == 0;
}

/// <summary>Judges tables by walking packets through them. It knows no strategy.</summary>
public static class Verifier
{
    private const int FaultsKept = 20;

    // Fixed, so that loads are summed in the same order whatever the number of threads.
    private const int FlowsPerBatch = 16_384;

    public static Figures Measure(Snapshot snapshot, Demands demands) =>
        WalkFlows(snapshot, new Dataplane(snapshot), demands, null).Figures;

    /// <summary>Walks every known flow, and new flows between all hosts that a path joins.</summary>
    /// <param name="before">The state that this one would replace: other apps' rules must treat each packet as they did there.</param>
    /// <param name="leftToController">Known flows that, like new ones, may be reported instead of delivered.</param>
    public static Verdict Check(
        Snapshot snapshot,
        Demands demands,
        PlanSettings settings,
        Snapshot? before = null,
        IReadOnlySet<Flow>? leftToController = null
    )
    {
        var dataplane = new Dataplane(snapshot);
        var probes = new Probes(snapshot, settings);
        var earlier = before is null ? null : new Lazy<Dataplane>(() => new Dataplane(before));
        var reports = settings.NewFlowsOn(snapshot) == NewFlows.Report;
        var judge = new PacketJudge(snapshot.Network, probes, earlier);

        var (figures, flowFaults) = WalkFlows(snapshot, dataplane, demands, (flow, journey) =>
            judge.Fault(probes.Of(flow), journey, reports && leftToController?.Contains(flow) == true) is { } fault
                ? $"flow {flow.Describe(snapshot.Network)} {fault}"
                : null
        );

        var newFlowFaults = Enumerable
            .Range(0, snapshot.Network.Hosts.Count)
            .AsParallel()
            .AsOrdered()
            .Select(destination =>
            {
                var (journey, faults) = (new Journey(), new List<string>());
                foreach (var probe in probes.To(destination))
                {
                    if (
                        judge.Fault(probe, dataplane.Walk(probe.Packet, probe.Entry, destination, journey), reports) is
                        { } fault
                    )
                    {
                        faults.Add(
                            $"a new flow {snapshot.Network.Hosts[probe.Source].Name} -> {snapshot.Network.Hosts[destination].Name} {fault}"
                        );
                    }
                }

                return faults;
            })
            .ToArray();

        string[] all =
        [
            .. TableChecks.Faults(snapshot, probes.Policies, before),
            .. flowFaults,
            .. newFlowFaults.SelectMany(faults => faults),
        ];
        return new Verdict(figures, [.. all.Take(FaultsKept)], all.Length);
    }

    private static (Figures Figures, IEnumerable<string> Faults) WalkFlows(
        Snapshot snapshot,
        Dataplane dataplane,
        Demands demands,
        Func<Flow, Journey, string?>? faultOf
    )
    {
        var network = snapshot.Network;

        // Flows to one host meet the same rules, which then stay in the processor's cache.
        var batches = demands
            .Flows.Where(flow => flow.Terms.RunsAt(0))
            .GroupBy(flow => flow.Destination)
            .SelectMany(flows => flows)
            .Chunk(FlowsPerBatch)
            .ToArray();
        var tallies = new FlowTally[batches.Length];
        Parallel.For(0, batches.Length, batch =>
        {
            var (tally, journey) = (tallies[batch] = new FlowTally(network), new Journey());
            foreach (var flow in batches[batch])
            {
                tally.Add(flow, dataplane.Walk(flow, journey), faultOf?.Invoke(flow, journey));
            }
        });

        var utilizations = network.Links.Select(
            (link, index) =>
                (tallies.Sum(tally => tally.Load[index]) + demands.Background.ElementAtOrDefault(index)) / link.Capacity
        );
        var figures = new Figures([.. snapshot.Tables.Select(table => table.Count)], [.. utilizations])
        {
            Flows = batches.Sum(batch => batch.Length),
            ControlledFlows = tallies.Sum(tally => tally.Controlled),
            UnroutedFlows = tallies.Sum(tally => tally.Unrouted),
            BoundsMissed = tallies.Sum(tally => tally.BoundsMissed),
        };
        return (figures, tallies.SelectMany(tally => tally.Faults));
    }
}
