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
    private readonly Dictionary<(LinkRule Rule, RuleArrival Arrival), bool> _failovers = [];
    private readonly List<(LinkRule Rule, RuleArrival Arrival)> _reached = [];

    /// <summary>
    /// Whether a rule's backups, as they stand, close no loop with those chosen before. If so, the packets are noted on
    /// every rule that they may now reach.
    /// </summary>
    public bool TryAdmit(LinkRule rule)
    {
        _failovers.Clear();
        _reached.Clear();
        if (!rule.Arrivals.All(arrival => IsLoopFree(rule, arrival)))
        {
            return false;
        }

        foreach (var (other, arrival) in _reached)
        {
            other.Arrivals.Add(arrival);
        }

        return true;
    }

    private bool IsLoopFree(LinkRule rule, RuleArrival arrival)
    {
        if (rule.BackupFor(arrival) is not { Path: { HostPort: null } path })
        {
            return true;
        }

        if (_failovers.TryGetValue((rule, arrival), out var isProven))
        {
            return isProven;
        }

        _failovers[(rule, arrival)] = false;
        var way = traffic.WayFrom(arrival.Class, network.FarEnd(path.Links[^1]), rule.AfterBackup(arrival.Packet));
        foreach (var (next, nextArrival) in way)
        {
            if (!IsLoopFree(next, nextArrival))
            {
                return false;
            }
        }

        _reached.AddRange(way);
        _failovers[(rule, arrival)] = true;
        return true;
    }
}
