using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;

namespace NorthboundTE.Core.Verification;

/// <summary>Says what, if anything, is wrong with the way one packet went.</summary>
internal sealed class PacketJudge(Network network, Probes probes, Lazy<Dataplane>? before)
{
    /// <summary>The rest of a sentence about the packet, or null.</summary>
    public string? Fault(in Probe probe, Journey journey, bool mayBeReported)
    {
        if (before is not null && (journey.MetPolicy || probes.Policies.To(probe.Destination).Count > 0))
        {
            var earlier = before.Value.Walk(probe.Packet, probe.Entry, probe.Destination);
            if (!earlier.IsBroken && !(mayBeReported && ControllerMightHaveGone(earlier, journey, probe.Destination)) && ChangeOfPolicy(earlier, journey) is { } change)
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
        if (journey.IsBroken)
        {
            // The reactive app clears its own dead ends, and where no path is left nobody can help.
            var beyondUs = journey.Outcome == Fate.Dropped && mayBeReported && last.Entry is { Owner: Owner.Reactive };
            var cutOff = !network.Reaches(probe.Entry.Switch, probe.Destination);
            return beyondUs || (cutOff && journey.Outcome != Fate.Loop) ? null : $"{Describe(journey.Outcome)} at {network.Switches[last.Switch].Name}";
        }

        if (journey.Fate != journey.Outcome && !(mayBeReported && journey.Fate != Fate.Flooded))
        {
            var gap = journey.Hops.Find(hop => hop.Entry is null or { Owner: Owner.Fallback });
            return $"has no route at {network.Switches[gap.Switch].Name}";
        }

        return journey.Outcome == Fate.Delivered ? MissedWaypoint(probe, journey) : null;
    }

    private static string Describe(Fate fate) => fate switch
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
        earlier.Hops.Zip(now.Hops).SkipWhile(hops => hops.First.Link == hops.Second.Link).Take(1).Any(hops =>
            hops is ({ Entry: null or { Owner: Owner.Fallback } }, { Link: >= 0 }) && network.LeadsTowards(hops.Second.Link, network.SwitchOf(destination)));

    private string? ChangeOfPolicy(Journey earlier, Journey now)
    {
        string? First(Journey a, Journey b, string verb) => PoliciesMet(a).Except(PoliciesMet(b))
            .Select(met => $"would {verb} a rule of {met.Entry.App ?? "another app"} at {network.Switches[met.Switch].Name}").FirstOrDefault();

        // A rule that one of our tags was hiding the packet from is meant to meet it.
        var wasHidden = earlier.Hops.Exists(hop => hop.Entry is { Owner: Owner.Ours } ours && ours.Rule.Treatment.Actions.Any(action => action is SetEthDst));
        return First(earlier, now, "bypass") ?? (wasHidden ? null : First(now, earlier, "run into"));
    }

    private string? MissedWaypoint(in Probe probe, Journey journey)
    {
        foreach (var (traffic, via) in probes.Waypoints)
        {
            if (traffic.Joins(probe.Source, probe.Destination) && traffic.Transport.Accepts(probe.Packet) && !journey.Passes(via))
            {
                return $"does not pass its waypoint {network.Switches[via].Name}";
            }
        }

        return null;
    }
}
