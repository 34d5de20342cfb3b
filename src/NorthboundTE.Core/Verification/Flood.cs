using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;

namespace NorthboundTE.Core.Verification;

/// <summary>Follows every copy of one packet from a rule that floods it by a list of ports, as l2switch's do.</summary>
internal sealed class Flood(Network network, FlowTable[] tables, Forwarding forwarding, Headers sent, int destination)
{
    /// <summary>How many copies reach the host from each arrival. Null while that arrival is being followed.</summary>
    private readonly Dictionary<(SwitchPort Arrival, Headers Packet), int?> _deliveries = [];

    private readonly List<Hop> _trail = [];
    private Hop[]? _deliveredWay;
    private Hop[]? _loopingWay;
    private (Hop[] Way, Fate Fate)? _takenByPolicy;

    /// <summary>Whether an entry floods by named ports. Where it says FLOOD or NORMAL, the switch picks them.</summary>
    public static bool CanFollow(FlowEntry? entry) =>
        entry is { Owner: Owner.Fallback }
        && entry.Rule.Treatment.Outputs.All(port =>
            port is < ReservedPort.InPort or ReservedPort.Controller or ReservedPort.Local
        );

    /// <summary>Adds the hops of the copy that tells most, and returns what became of the packet.</summary>
    public Fate Follow(SwitchPort start, FlowEntry rule, Journey journey)
    {
        journey.IsFloodFollowed = true;
        journey.FloodCopies = Arrive(start, sent);
        var (way, fate) = Ending() ?? ([new Hop(start.Switch, start.Port, rule, Link: -1)], Fate.Dropped);
        journey.Hops.AddRange(way);
        journey.MetPolicy |= way.Any(hop => hop.Entry is { Owner: Owner.Foreign });
        return fate;
    }

    private (Hop[] Way, Fate Fate)? Ending()
    {
        if (_loopingWay is not null)
        {
            return (_loopingWay, Fate.Loop);
        }

        return _deliveredWay is null ? _takenByPolicy : (_deliveredWay, Fate.Delivered);
    }

    private int Arrive(SwitchPort arrival, Headers packet)
    {
        if (_deliveries.TryGetValue((arrival, packet), out var known))
        {
            _loopingWay ??= known is null ? [.. _trail] : null;
            return known ?? 0;
        }

        _deliveries[(arrival, packet)] = null;
        var entry = tables[arrival.Switch].Lookup(packet with { InPort = arrival.Port }, out _);
        var leaving = packet;
        var step = forwarding.Apply(entry, arrival, ref leaving, sent, destination);
        var steps = step.Fate == Fate.Flooded ? forwarding.Copies(entry!, arrival, destination) : [step];

        var deliveries = steps.Sum(copy =>
            Leave(new Hop(arrival.Switch, arrival.Port, entry, copy.Link), copy, leaving)
        );
        _deliveries[(arrival, packet)] = deliveries;
        return deliveries;
    }

    private int Leave(Hop hop, Step step, Headers packet)
    {
        _trail.Add(hop);
        var deliveries = 0;
        switch (step.Fate)
        {
            case null:
                deliveries = Arrive(network.FarEnd(step.Link), packet);
                break;
            case Fate.Delivered:
                deliveries = 1;
                _deliveredWay ??= [.. _trail];
                break;
            case Fate.Filtered or Fate.HandedOver:
                _takenByPolicy ??= ([.. _trail], step.Fate.Value);
                break;
        }

        _trail.RemoveAt(_trail.Count - 1);
        return deliveries;
    }
}
