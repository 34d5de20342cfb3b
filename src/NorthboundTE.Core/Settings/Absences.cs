using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Verification;

namespace NorthboundTE.Core.Settings;

/// <summary>
/// Settings that allow for hosts and waypoints that have gone. Before our first rule, a name that the network lacks is
/// most likely misspelt, and stays an error. Afterwards it most likely belongs to something that has failed, and an
/// error would leave the rest of the network unattended.
/// </summary>
public sealed record Absences(PlanSettings Settings, IReadOnlyList<string> Warnings)
{
    public static Absences In(Snapshot snapshot, PlanSettings settings)
    {
        if (!snapshot.HasOurRules)
        {
            return new Absences(settings, []);
        }

        var lenient = AllowingAll(settings);
        var waypoints = lenient.Waypoints.Select(waypoint =>
            waypoint with
            {
                MayBeDown = HasFailed(snapshot, waypoint),
            }
        );
        var warnings = SelectorsOf(settings)
            .Select(selector => selector.AbsentHost(snapshot.Network))
            .OfType<string>()
            .Distinct()
            .Select(name => $"the settings select traffic of '{name}', but no such host is known now");
        return new Absences(lenient with { Waypoints = [.. waypoints] }, [.. warnings]);
    }

    /// <summary>Settings in which no name is an error.</summary>
    public static PlanSettings AllowingAll(PlanSettings settings)
    {
        var waypoints = settings.Waypoints.Select(waypoint =>
            waypoint with
            {
                Traffic = Lenient(waypoint.Traffic),
                MayBeDown = true,
            }
        );
        var classes = settings.Classes.Select(@class => @class with { Traffic = Lenient(@class.Traffic) });
        var tunnels = settings.Tunnels.Chosen.Select(tunnel =>
            tunnel with
            {
                Traffic = [.. tunnel.Traffic.Select(Lenient)],
            }
        );
        return settings with
        {
            Control = [.. settings.Control.Select(Lenient)],
            Waypoints = [.. waypoints],
            Classes = [.. classes],
            Tunnels = settings.Tunnels with { Chosen = [.. tunnels] },
        };
    }

    private static TrafficSelector Lenient(TrafficSelector selector) => selector with { HostsMayBeAbsent = true };

    private static IEnumerable<TrafficSelector> SelectorsOf(PlanSettings settings) =>
        [
            .. settings.Control,
            .. settings.Waypoints.Select(waypoint => waypoint.Traffic),
            .. settings.Classes.Select(@class => @class.Traffic),
            .. settings.Tunnels.Chosen.SelectMany(tunnel => tunnel.Traffic),
        ];

    /// <summary>
    /// Dropping a waypoint's traffic for a slip of the pen would be an outage. So it counts as failed only if our
    /// waypoint rules lose some of that traffic already, or there is none.
    /// </summary>
    private static bool HasFailed(Snapshot snapshot, Waypoint waypoint)
    {
        var probes = new Probes(snapshot, new PlanSettings { Waypoints = [waypoint] });
        var selected = waypoint
            .Traffic.In(snapshot.Network)
            .Destinations.SelectMany(probes.To)
            .Where(probe => probes.WaypointsOf(probe).Length > 0)
            .ToArray();

        var dataplane = new Dataplane(snapshot);
        var journeys = selected.Select(probe => dataplane.Walk(probe.Packet, probe.Entry, probe.Destination));
        return selected.Length == 0 || journeys.Any(journey => journey.IsBroken && journey.Hops.Exists(IsWaypointHop));
    }

    // The rules of waypoints, and of the flows that take them, name a host pair and the port of arrival.
    private static bool IsWaypointHop(Hop hop) =>
        hop.Entry is { Owner: Owner.Ours, Rule.Match: { NamesBothHosts: true, InPort: not null } };
}
