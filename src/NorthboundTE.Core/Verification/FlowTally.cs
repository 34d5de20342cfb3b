using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Traffic;

namespace NorthboundTE.Core.Verification;

/// <summary>Adds up what a batch of flows did on their walks.</summary>
internal sealed class FlowTally(Network network)
{
    public double[] Load { get; } = new double[network.Links.Count];

    public List<string> Faults { get; } = [];

    public int Controlled { get; private set; }

    public int Unrouted { get; private set; }

    public int BoundsMissed { get; private set; }

    public void Add(Flow flow, Journey journey, string? fault)
    {
        var (counted, delay, survival) = (false, 0.0, 1.0);
        foreach (var hop in journey.Hops)
        {
            counted = counted || (hop.Entry is { } entry && flow.IsCountedBy(entry.Rule.Match));
            if (hop.Link >= 0)
            {
                Load[hop.Link] += flow.Rate;
                delay += network.Links[hop.Link].Delay;
                survival *= 1 - network.Links[hop.Link].Loss;
            }
        }

        Controlled += counted && journey.Fate == Fate.Delivered ? 1 : 0;
        Unrouted += journey.Fate is Fate.Reported or Fate.Unrouted or Fate.Flooded ? 1 : 0;
        BoundsMissed += journey.Outcome == Fate.Delivered && !flow.Terms.Allow(delay, 1 - survival) ? 1 : 0;
        if (fault is not null)
        {
            Faults.Add(fault);
        }
    }
}
