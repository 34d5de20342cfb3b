using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Settings;

namespace NorthboundTE.Core.Verification;

/// <summary>Says what, if anything, is wrong with the way one packet went.</summary>
internal sealed class PacketJudge(Network network, Probes probes, Lazy<Dataplane>? before)
{
    /// <summary>The rest of a sentence about the packet, or null.</summary>
    public string? Fault(in Probe probe, Journey journey, bool mayBeReported)
    {
        if (before is not null && (journey.MetPolicy || probes.Policies.MayMeet(probe.Packet, probe.Destination)))
        {
            var earlier = before.Value.Walk(probe.Packet, probe.Entry, probe.Destination);
            if (
                !earlier.IsBroken
                && !(mayBeReported && ControllerMightHaveGone(earlier, journey, probe.Destination))
                && ChangeOfPolicy(earlier, journey) is { } change
            )
            {
                return change;
            }

            // Another app sends it astray, with or without us.
            if (earlier.IsBroken && earlier.MetPolicy && journey.Outcome == earlier.Outcome)
            {
                return null;
            }
        }

        var last = journey.Hops[^1];
        if (journey.IsHeldForWaypoint)
        {
            // A plan means to drop it, but that is a loss all the same to whoever asks how the network is.
            return before is null ? "is dropped, as its waypoint cannot be reached" : null;
        }

        if (journey.FloodCopies > 1)
        {
            return $"is flooded, and delivered {journey.FloodCopies} times";
        }

        if (journey.IsBroken)
        {
            // The reactive app clears its own dead ends, and where no path is left nobody can help.
            var beyondUs = journey.Outcome == Fate.Dropped && mayBeReported && last.Entry is { Owner: Owner.Reactive };
            var cutOff = !network.Reaches(probe.Entry.Switch, probe.Destination);
            return beyondUs || (cutOff && journey.Outcome != Fate.Loop)
                ? null
                : $"{Describe(journey.Outcome)} at {network.Switches[last.Switch].Name}";
        }

        // Flooding delivers, so it is no fault of a network as it stands. A plan must not leave traffic to it.
        var mayLackRoute = journey.Fate == Fate.Flooded ? before is null : mayBeReported;
        if (journey.Fate != journey.Outcome && !mayLackRoute)
        {
            var gap = journey.Hops.Find(hop => hop.Entry is null or { Owner: Owner.Fallback });
            return $"has no route at {network.Switches[gap.Switch].Name}";
        }

        return journey.Outcome == Fate.Delivered ? MissedWaypoint(probe, journey) : null;
    }

    private static string Describe(Fate fate) =>
        fate switch
        {
            Fate.Loop => "loops",
            Fate.Ambiguous => "meets tied rules",
            Fate.Misdelivered => "leaves for the wrong place, or with altered headers,",
            _ => "is lost",
        };

    private static IEnumerable<(int Switch, FlowEntry Entry)> PoliciesMet(Journey journey) =>
        journey.Hops.Where(hop => hop.Entry is { Owner: Owner.Foreign }).Select(hop => (hop.Switch, hop.Entry!));

    // Where two ways part at a switch that left the choice to the controller, and either is a shortest path, nobody could rely on the first.
    private bool ControllerMightHaveGone(Journey earlier, Journey now, int destination) =>
        earlier
            .Hops.Zip(now.Hops)
            .SkipWhile(hops => hops.First.Link == hops.Second.Link)
            .Take(1)
            .Any(hops =>
                hops is ({ Entry: null or { Owner: Owner.Fallback } }, { Link: >= 0 })
                && network.LeadsTowards(hops.Second.Link, network.SwitchOf(destination))
            );

    private string? ChangeOfPolicy(Journey earlier, Journey now)
    {
        string? First(Journey a, Journey b, string verb) =>
            PoliciesMet(a)
                .Except(PoliciesMet(b))
                .Select(met =>
                    $"would {verb} a rule of {met.Entry.App ?? "another app"} at {network.Switches[met.Switch].Name}"
                )
                .FirstOrDefault();

        // A rule that one of our tags was hiding the packet from is meant to meet it.
        var wasHidden = earlier.Hops.Exists(hop =>
            hop.Entry is { Owner: Owner.Ours } ours && ours.Rule.RewritesDestination()
        );
        return First(earlier, now, "bypass") ?? (wasHidden ? null : First(now, earlier, "run into"));
    }

    private string? MissedWaypoint(in Probe probe, Journey journey)
    {
        foreach (var via in probes.WaypointsOf(probe))
        {
            if (!journey.Passes(via))
            {
                return via == Waypoint.Offline
                    ? "does not pass its waypoint, which is offline"
                    : $"does not pass its waypoint {network.Switches[via].Name}";
            }
        }

        return null;
    }
}
