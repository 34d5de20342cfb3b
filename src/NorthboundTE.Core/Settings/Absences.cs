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
        var waypoints = new List<Waypoint>();
        foreach (var waypoint in lenient.Waypoints)
        {
            waypoints.Add(waypoint with { MayBeDown = HasFailed(snapshot, waypoint) });
        }

        var absentHosts = SelectorsOf(settings).Select(selector => selector.AbsentHost(snapshot.Network));
        var warnings = absentHosts.OfType<string>().Distinct().Select(AbsentHostWarning);
        return new Absences(lenient with { Waypoints = waypoints }, [.. warnings]);
    }

    /// <summary>Settings in which no name is an error.</summary>
    public static PlanSettings AllowingAll(PlanSettings settings) =>
        settings with
        {
            Control = [.. settings.Control.Select(Lenient)],
            Waypoints = [.. settings.Waypoints.Select(Lenient)],
            Classes = [.. settings.Classes.Select(Lenient)],
            Tunnels = settings.Tunnels with { Chosen = [.. settings.Tunnels.Chosen.Select(Lenient)] },
        };

    private static TrafficSelector Lenient(TrafficSelector selector) => selector with { HostsMayBeAbsent = true };

    private static Waypoint Lenient(Waypoint waypoint) =>
        waypoint with
        {
            Traffic = Lenient(waypoint.Traffic),
            MayBeDown = true,
        };

    private static TrafficClass Lenient(TrafficClass @class) => @class with { Traffic = Lenient(@class.Traffic) };

    private static ChosenTunnel Lenient(ChosenTunnel tunnel) =>
        tunnel with
        {
            Traffic = [.. tunnel.Traffic.Select(Lenient)],
        };

    private static string AbsentHostWarning(string name) =>
        $"the settings select traffic of '{name}', but no such host is known now";

    private static IEnumerable<TrafficSelector> SelectorsOf(PlanSettings settings) =>
        [
            .. settings.Control,
            .. settings.Waypoints.Select(waypoint => waypoint.Traffic),
            .. settings.Classes.Select(@class => @class.Traffic),
            .. settings.Tunnels.Chosen.SelectMany(tunnel => tunnel.Traffic),
        ];

    /// <summary>
    /// Dropping a waypoint's traffic over a misspelt name would be an outage. So it counts as failed only if our
    /// waypoint rules lose some of that traffic already, or there is none.
    /// </summary>
    private static bool HasFailed(Snapshot snapshot, Waypoint waypoint)
    {
        var probes = new Probes(snapshot, new PlanSettings { Waypoints = [waypoint] });
        var destinations = waypoint.Traffic.In(snapshot.Network).Destinations;
        var selected = destinations.SelectMany(probes.To).Where(probe => probes.WaypointsOf(probe).Length > 0).ToList();
        if (selected.Count == 0)
        {
            return true;
        }

        var dataplane = new Dataplane(snapshot);
        var journeys = selected.Select(probe => dataplane.Walk(probe));
        return journeys.Any(journey => journey.IsBroken && journey.Hops.Exists(IsWaypointHop));
    }

    // The rules of waypoints, and of the flows that take them, name a host pair and the port of arrival.
    private static bool IsWaypointHop(Hop hop) =>
        hop.Entry is { Owner: Owner.Ours, Rule.Match: { NamesBothHosts: true, InPort: not null } };
}
