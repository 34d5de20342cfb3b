using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Settings;
using NorthboundTE.Core.Verification;
using NorthboundTE.Strategies.Paths;
using NorthboundTE.Strategies.Problems;
using NorthboundTE.Strategies.State.Backups;

namespace NorthboundTE.Strategies.Passes.Protection;

/// <summary>Walks packets along a backup, and on from its end with the cable cut.</summary>
internal sealed class BackupTrial(Problem problem, TrafficMap traffic)
{
    private readonly Network _network = problem.Network;
    private readonly Dataplane?[] _withCut = new Dataplane[problem.Graph.LinkCount];
    private readonly Journey _journey = new();
    private readonly Dictionary<int, double> _added = [];
    private readonly List<int> _linksTaken = [];

    /// <summary>Whether packets could still reach their waypoints and their host with a rule's cable cut.</summary>
    public bool HasWayOn(LinkRule rule, Crossing crossing)
    {
        var cut = WithCut(rule.Link).Network;
        var farEnd = _network.FarEnd(rule.Link).Switch;
        var hasWayRound = Joins(rule.Switch, farEnd) && Joins(farEnd, rule.Switch);
        if (hasWayRound && crossing is { Outcome: Fate.Delivered, WaypointsAhead: [] })
        {
            // This saves a table of distances for each cable and host.
            return true;
        }

        var targets = crossing.WaypointsAhead.Append(cut.SwitchOf(crossing.Destination));
        return targets.Except([Waypoint.Offline]).All(target => Joins(rule.Switch, target));

        bool Joins(int from, int to) => cut.HopsTo(to)[from] != Network.Unreachable;
    }

    /// <summary>
    /// The bit/s that a backup would add to each link. Null unless all packets keep their fate, their waypoints and the
    /// other apps' rules that they meet.
    /// </summary>
    public Dictionary<int, double>? AddedLoad(LinkRule rule, Crossing[] crossings, BackupPath path)
    {
        var ports = Array.ConvertAll(path.Links, _network.FarEnd);
        _added.Clear();
        foreach (var crossing in crossings)
        {
            if (!TryWalk(rule, crossing, path, ports))
            {
                return null;
            }

            if (crossing.Rate > 0)
            {
                BookLinksTaken(crossing);
            }
        }

        return new Dictionary<int, double>(_added);
    }

    private static bool MeetsSamePolicies(Journey journey, Crossing crossing)
    {
        if (!journey.MetPolicy)
        {
            return crossing.PoliciesAhead is [];
        }

        var met = journey.Hops.Select(hop => hop.Entry).Where(entry => entry is { Owner: Owner.Foreign });
        return met.SequenceEqual(crossing.PoliciesAhead, ReferenceEqualityComparer.Instance);
    }

    private void BookLinksTaken(Crossing crossing)
    {
        foreach (var link in _linksTaken)
        {
            if (!crossing.LinksAhead.AsSpan().Contains(link))
            {
                _added[link] = _added.GetValueOrDefault(link) + crossing.Rate;
            }
        }
    }

    private Dataplane WithCut(int link)
    {
        var cable = _network.CableOf(link);
        return _withCut[cable] ??= traffic.Dataplane.WithCut(cable);
    }

    /// <summary>Returns whether the backup serves these packets, and fills <see cref="_linksTaken"/> if so.</summary>
    /// <param name="ports">Where the path's links arrive.</param>
    private bool TryWalk(LinkRule rule, Crossing crossing, BackupPath path, SwitchPort[] ports)
    {
        var packet = rule.AfterBackup(crossing.Arrival.Packet);
        foreach (var port in ports.AsSpan(0, path.LabelledHops))
        {
            if (MeetsOtherApp(port, packet))
            {
                return false;
            }
        }

        _linksTaken.Clear();
        _linksTaken.AddRange(path.Links);
        int[] waypointsLeft = crossing.WaypointsAhead is []
            ? []
            : [.. crossing.WaypointsAhead.Except(ports.Select(port => port.Switch))];
        if (path.HostPort is not { } hostPort)
        {
            return TryWalkOn(rule, crossing, packet, ports[^1], waypointsLeft);
        }

        var lastSwitch = ports is [.., var last] ? last.Switch : rule.Switch;
        var isAtHost = new SwitchPort(lastSwitch, hostPort) == _network.Hosts[crossing.Destination].Location;
        var isDelivered =
            isAtHost && packet == crossing.Arrival.Class.Sample.Packet && crossing.Outcome == Fate.Delivered;
        return isDelivered && crossing.PoliciesAhead is [] && waypointsLeft is [];
    }

    /// <summary>Follows the rules from the end of a backup's path.</summary>
    private bool TryWalkOn(LinkRule rule, Crossing crossing, in Headers packet, SwitchPort port, int[] waypoints)
    {
        var packets = crossing.Arrival.Class;
        var cut = WithCut(rule.Link);
        var journey = cut.Resume(packets.Sample, packet, port, _journey);
        var keepsFate = journey.Outcome == crossing.Outcome && (journey.Fate == journey.Outcome || !packets.NeedsRules);
        var skipsWaypoint = journey.Outcome == Fate.Delivered && waypoints is not [] && !waypoints.All(journey.Passes);
        if (!keepsFate || skipsWaypoint || !MeetsSamePolicies(journey, crossing))
        {
            return false;
        }

        foreach (var hop in journey.Hops)
        {
            if (hop.Link != Graph.None)
            {
                _linksTaken.Add(_network.LinkAt(cut.Network.Links[hop.Link].From));
            }
        }

        return true;
    }

    // No label is a VLAN id that another app names, so any stands for all.
    private bool MeetsOtherApp(SwitchPort port, in Headers packet)
    {
        var labelled = packet with
        {
            InPort = port.Port,
            Vlan = (ushort)(Headers.Tagged | problem.Settings.Protection.FirstVlan),
        };
        return traffic.Dataplane.TableOf(port.Switch).Lookup(labelled, out _) is { Owner: Owner.Foreign };
    }
}
