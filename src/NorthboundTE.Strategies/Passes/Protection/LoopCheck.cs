using NorthboundTE.Core.Networks;

namespace NorthboundTE.Strategies.Passes.Protection;

/// <summary>
/// Keeps any number of failures from looping a packet. A packet bears no sign of having taken a backup, so it loops if
/// backups can bring it to a rule at which it has taken one before. Within a bypass it meets no group, and a second
/// failure drops it.
/// </summary>
internal sealed class LoopCheck(TrafficMap traffic, Network network)
{
    /// <summary>True for a failover that leads to no loop, and false for one on the chain being followed.</summary>
    private readonly Dictionary<(LinkRule Rule, PackedArrival Arrival), bool> _failovers = [];

    /// <summary>The rules on the ways that the failovers lead to.</summary>
    private readonly List<Visit> _reached = [];

    /// <summary>
    /// Whether a rule's backups, as they stand, close no loop with those chosen before. If so, the packets are noted on
    /// every rule that they may now reach.
    /// </summary>
    public bool TryAdmit(LinkRule rule)
    {
        _reached.Clear();
        foreach (var arrival in rule.Arrivals)
        {
            _failovers.Clear();
            if (!IsLoopFree(rule, traffic.Unpack(arrival)))
            {
                return false;
            }
        }

        foreach (var visit in _reached)
        {
            visit.Rule.Arrivals.Add(visit.Arrival.Packed);
        }

        return true;
    }

    private bool IsLoopFree(LinkRule rule, RuleArrival arrival)
    {
        if (rule.BackupFor(arrival) is not { Path: { HostPort: null } path })
        {
            return true;
        }

        if (_failovers.TryGetValue((rule, arrival.Packed), out var isProven))
        {
            return isProven;
        }

        _failovers[(rule, arrival.Packed)] = false;
        var start = _reached.Count;
        traffic.ListWay(arrival.Class, network.FarEnd(path.Links[^1]), rule.AfterBackup(arrival.Packet), _reached);
        var end = _reached.Count;
        for (var visit = start; visit < end; visit++)
        {
            if (!IsLoopFree(_reached[visit].Rule, _reached[visit].Arrival))
            {
                return false;
            }
        }

        _failovers[(rule, arrival.Packed)] = true;
        return true;
    }
}
