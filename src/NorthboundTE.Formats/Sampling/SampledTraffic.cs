using NorthboundTE.Core;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Core.Verification;

namespace NorthboundTE.Formats.Sampling;

/// <summary>
/// Joins sampled flows to counted ones. A sampled flow's bytes are already somewhere in the counters: in its own rule,
/// in the rule of a wider flow or, if only wildcards carry it, in the background load of the links on its way.
/// </summary>
internal static class SampledTraffic
{
    public static Demands Merge(Demands counted, Demands sampled, Snapshot snapshot)
    {
        var flows = counted.Flows.ToList();
        var background = counted.Background.ToArray();
        var between = Enumerable
            .Range(0, flows.Count)
            .ToLookup(index => (flows[index].Source, flows[index].Destination));
        var dataplane = new Dataplane(snapshot);
        foreach (var flow in sampled.Flows)
        {
            var holders = between[(flow.Source, flow.Destination)].Where(index => flows[index].Key.Covers(flow.Key));
            var holder = holders.OrderByDescending(index => Priorities.OfFlow(flows[index].Key)).FirstOrDefault(-1);
            if (holder >= 0 && flows[holder].Key.Equals(flow.Key))
            {
                // A counter that moved is exact, which a sample is not.
                flows[holder] = flows[holder].Activity == Activity.Active ? flows[holder] : flow;
                continue;
            }

            flows.Add(flow);
            if (holder >= 0)
            {
                flows[holder] = flows[holder] with { Rate = Math.Max(0, flows[holder].Rate - flow.Rate) };
            }
            else if (background.Length > 0)
            {
                Array.ForEach(dataplane.Walk(flow).Links(), link =>
                    background[link] = Math.Max(0, background[link] - flow.Rate)
                );
            }
        }

        return counted with
        {
            Flows = flows,
            Background = background,
            Warnings = [.. counted.Warnings, .. sampled.Warnings],
        };
    }
}
