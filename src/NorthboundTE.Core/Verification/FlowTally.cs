using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Traffic;

namespace NorthboundTE.Core.Verification;

/// <summary>One batch of flows' share of the <see cref="Figures"/>, and their faults.</summary>
/// <param name="leastDelays">Null if no link states a delay.</param>
internal sealed class FlowTally(Network network, LeastDelays? leastDelays)
{
    /// <summary>Sums of the same delays in another order differ by less than a picosecond.</summary>
    private const int DelayDigits = 12;

    /// <summary>The bit/s on each link, by its index.</summary>
    public double[] Load { get; } = new double[network.Links.Count];

    public List<string> Faults { get; } = [];

    public int Flows { get; private set; }

    public int ControlledFlows { get; private set; }

    public int UnroutedFlows { get; private set; }

    public int BoundsMissed { get; private set; }

    public ExcessTally ExtraHops { get; private set; }

    public ExcessTally ExtraDelay { get; private set; }

    public void Add(Flow flow, Journey journey, string? fault)
    {
        var hops = 0;
        var delay = 0.0;
        var deliveredShare = 1.0;
        foreach (var hop in journey.Hops)
        {
            if (hop.Link >= 0)
            {
                var link = network.Links[hop.Link];
                Load[hop.Link] += flow.Rate;
                hops++;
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

        if (journey.Outcome == Fate.Delivered)
        {
            BoundsMissed += flow.Terms.Allow(delay, loss: 1 - deliveredShare, hops) ? 0 : 1;
            AddExcess(flow, hops, delay);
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

    private void AddExcess(Flow flow, int hops, double delay)
    {
        var ingress = network.SwitchOf(flow.Source);
        var egress = network.SwitchOf(flow.Destination);

        // A host with several ports may be reached by a shorter way than the one to its first.
        ExtraHops += ExcessTally.OfOneFlow(Math.Max(0, hops - network.HopsTo(egress)[ingress]));
        if (leastDelays is not null)
        {
            var extra = Math.Round(delay - leastDelays.Between(ingress, egress), DelayDigits);
            ExtraDelay += ExcessTally.OfOneFlow(Math.Max(0, extra));
        }
    }
}
