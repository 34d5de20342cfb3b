using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Settings;
using NorthboundTE.Core.Verification;
using NorthboundTE.Strategies.Problems;
using NorthboundTE.Strategies.State.Backups;

namespace NorthboundTE.Strategies.Passes.Protection;

/// <summary>Walks packets along a backup, and on from its end with the cable cut.</summary>
internal sealed class BackupTrial(Problem problem, TrafficMap traffic)
{
    private readonly Network _network = problem.Network;
    private readonly Dictionary<int, Dataplane> _withCut = [];
    private readonly Journey _journey = new();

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
        var added = new Dictionary<int, double>();
        foreach (var crossing in crossings)
        {
            if (LinksTaken(rule, crossing, path) is not { } links)
            {
                return null;
            }

            foreach (var link in links.Except(crossing.LinksAhead))
            {
                added[link] = added.GetValueOrDefault(link) + crossing.Rate;
            }
        }

        return added;
    }

    private Dataplane WithCut(int link)
    {
        var cable = _network.CableOf(link);
        if (!_withCut.TryGetValue(cable, out var dataplane))
        {
            dataplane = traffic.Dataplane.WithCut(cable);
            _withCut[cable] = dataplane;
        }

        return dataplane;
    }

    private IEnumerable<int>? LinksTaken(LinkRule rule, Crossing crossing, BackupPath path)
    {
        var packets = crossing.Arrival.Class;
        var packet = rule.AfterBackup(crossing.Arrival.Packet);
        var ports = Array.ConvertAll(path.Links, _network.FarEnd);
        if (ports.Take(path.LabelledHops).Any(port => MeetsOtherApp(port, packet)))
        {
            return null;
        }

        var waypointsLeft = crossing.WaypointsAhead.Except(ports.Select(port => port.Switch));
        if (path.HostPort is { } hostPort)
        {
            var lastSwitch = ports is [.., var last] ? last.Switch : rule.Switch;
            var isAtHost = new SwitchPort(lastSwitch, hostPort) == _network.Hosts[crossing.Destination].Location;
            var isDelivered = isAtHost && packet == packets.Sample.Packet && crossing.Outcome == Fate.Delivered;
            return isDelivered && crossing.PoliciesAhead.Length == 0 && !waypointsLeft.Any() ? path.Links : null;
        }

        var cut = WithCut(rule.Link);
        var journey = cut.Resume(packets.Sample, packet, ports[^1], _journey);
        var keepsFate = journey.Outcome == crossing.Outcome && (journey.Fate == journey.Outcome || !packets.NeedsRules);
        var policiesMet = journey.Hops.Select(hop => hop.Entry).Where(entry => entry is { Owner: Owner.Foreign });
        if (!keepsFate || !policiesMet.SequenceEqual(crossing.PoliciesAhead, ReferenceEqualityComparer.Instance))
        {
            return null;
        }

        if (journey.Outcome == Fate.Delivered && !waypointsLeft.All(journey.Passes))
        {
            return null;
        }

        return path.Links.Concat(journey.Links().Select(link => _network.LinkAt(cut.Network.Links[link].From)));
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
