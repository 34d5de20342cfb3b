using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Traffic;

namespace NorthboundTE.Core.Verification;

/// <summary>One batch of flows' share of the <see cref="Figures"/>, and their faults.</summary>
internal sealed class FlowTally(Network network)
{
    /// <summary>The bit/s on each link, by its index.</summary>
    public double[] Load { get; } = new double[network.Links.Count];

    public List<string> Faults { get; } = [];

    public int Flows { get; private set; }

    public int ControlledFlows { get; private set; }

    public int UnroutedFlows { get; private set; }

    public int BoundsMissed { get; private set; }

    public void Add(Flow flow, Journey journey, string? fault)
    {
        var delay = 0.0;
        var deliveredShare = 1.0;
        foreach (var hop in journey.Hops)
        {
            if (hop.Link >= 0)
            {
                var link = network.Links[hop.Link];
                Load[hop.Link] += flow.Rate;
                delay += link.Delay;
                deliveredShare *= 1 - link.Loss;
            }
        }

        Flows++;
        if (journey.Fate == Fate.Delivered && IsCounted(flow, journey))
        {
            ControlledFlows++;
        }

        if (journey.Fate.LacksRoute())
        {
            UnroutedFlows++;
        }

        if (journey.Outcome == Fate.Delivered && !flow.Terms.Allow(delay, loss: 1 - deliveredShare))
        {
            BoundsMissed++;
        }

        if (fault is not null)
        {
            Faults.Add(fault);
        }
    }

    private static bool IsCounted(Flow flow, Journey journey)
    {
        foreach (var hop in journey.Hops)
        {
            if (hop.Entry is { } entry && flow.IsCountedBy(entry.Rule.Match))
            {
                return true;
            }
        }

        return false;
    }
}
