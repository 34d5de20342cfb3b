using System.Diagnostics.CodeAnalysis;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;

namespace NorthboundTE.Core.Verification;

/// <summary>Follows every copy of one packet from a rule that floods it by a list of ports, as l2switch's do.</summary>
internal sealed class FloodWalk(
    Network network,
    FlowTable[] tables,
    Forwarding forwarding,
    Headers sent,
    int destination
)
{
    /// <summary>How many copies reach the host from each arrival. Null while that arrival is being followed.</summary>
    private readonly Dictionary<(SwitchPort Ingress, Headers Packet), int?> _deliveries = [];

    /// <summary>The hops of the copy being followed.</summary>
    private readonly List<Hop> _path = [];

    private FloodCopy? _firstLooping;
    private FloodCopy? _firstDelivered;
    private FloodCopy? _firstTakenByPolicy;

    /// <summary>Whether an entry floods by named ports. Where it says FLOOD or NORMAL, the switch picks them.</summary>
    public static bool CanFollow([NotNullWhen(true)] FlowEntry? entry) =>
        entry is { Owner: Owner.Fallback } && entry.Rule.Treatment.Outputs.All(NamesOnePort);

    /// <summary>Adds the hops of the most telling copy to the journey, and returns that copy's fate.</summary>
    public Fate Follow(SwitchPort ingress, FlowEntry rule, Journey journey)
    {
        journey.IsFloodFollowed = true;
        journey.FloodCopies = CountDeliveries(ingress, sent);

        var copy = _firstLooping ?? _firstDelivered ?? _firstTakenByPolicy;
        if (copy is null)
        {
            journey.Hops.Add(new Hop(ingress.Switch, ingress.Port, rule, Link: -1));
            return Fate.Dropped;
        }

        journey.Hops.AddRange(copy.Hops);
        journey.MetPolicy |= copy.Hops.Any(hop => hop.MetPolicy);
        return copy.Fate;
    }

    private static bool NamesOnePort(uint port) =>
        port is < ReservedPort.InPort or ReservedPort.Controller or ReservedPort.Local;

    private int CountDeliveries(SwitchPort ingress, Headers packet)
    {
        var arrival = (ingress, packet);
        if (_deliveries.TryGetValue(arrival, out var counted))
        {
            if (counted is null)
            {
                _firstLooping ??= EndCopy(Fate.Loop);
            }

            return counted ?? 0;
        }

        _deliveries[arrival] = null;
        var entry = tables[ingress.Switch].Lookup(packet with { InPort = ingress.Port }, out _);
        var step = forwarding.Apply(entry, ingress, ref packet, sent, destination);
        var copies = step.Fate == Fate.Flooded ? forwarding.Copies(entry!, ingress, destination) : [step];

        var deliveries = 0;
        foreach (var copy in copies)
        {
            _path.Add(new Hop(ingress.Switch, ingress.Port, entry, copy.Link));
            deliveries += CountDeliveriesAfter(copy, packet);
            _path.RemoveAt(_path.Count - 1);
        }

        _deliveries[arrival] = deliveries;
        return deliveries;
    }

    private int CountDeliveriesAfter(Step step, Headers packet)
    {
        switch (step.Fate)
        {
            case null:
                return CountDeliveries(network.FarEnd(step.Link), packet);
            case Fate.Delivered:
                _firstDelivered ??= EndCopy(Fate.Delivered);
                return 1;
            case Fate.Filtered or Fate.HandedOver:
                _firstTakenByPolicy ??= EndCopy(step.Fate.Value);
                return 0;
            default:
                return 0;
        }
    }

    private FloodCopy EndCopy(Fate fate) => new([.. _path], fate);

    private sealed record FloodCopy(Hop[] Hops, Fate Fate);
}
