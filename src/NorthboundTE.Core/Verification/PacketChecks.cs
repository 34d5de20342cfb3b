using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Settings;

namespace NorthboundTE.Core.Verification;

/// <summary>The faults that show in the journey of one packet.</summary>
/// <param name="before">The tables that a plan would replace. Null for a network that is judged as it stands.</param>
internal sealed class PacketChecks(Network network, Probes probes, Lazy<Dataplane>? before)
{
    private bool IsPlan => before is not null;

    /// <summary>The packet's fault, as the rest of a sentence about it, or null.</summary>
    /// <param name="mayBeReported">The packet may be left to the controller.</param>
    public string? Fault(in Probe probe, Journey journey, bool mayBeReported)
    {
        if (before is not null && (journey.MetPolicy || probes.Policies.MayMeet(probe.Packet, probe.Destination)))
        {
            var earlier = before.Value.Walk(probe);
            if (PolicyFault(earlier, journey, probe.Destination, mayBeReported) is { } policyFault)
            {
                return policyFault;
            }

            // Another app sends it astray, with or without us.
            if (earlier.IsBroken && earlier.MetPolicy && journey.Outcome == earlier.Outcome)
            {
                return null;
            }
        }

        return DeliveryFault(probe, journey, mayBeReported);
    }

    private static string Describe(Fate fate) =>
        fate switch
        {
            Fate.Loop => "loops",
            Fate.Ambiguous => "meets tied rules",
            Fate.Misdelivered => "leaves for the wrong place, or with altered headers,",
            _ => "is lost",
        };

    private static bool FoundNoRoute(Hop hop) => hop.Entry is null or { Owner: Owner.Fallback };

    private static bool IsTunnelEnd(Hop hop) =>
        hop.Entry is { Owner: Owner.Ours } entry && entry.Rule.RewritesDestination();

    private static IEnumerable<Policy> PoliciesMet(Journey journey) =>
        journey.Hops.Where(hop => hop.MetPolicy).Select(hop => new Policy(hop.Switch, hop.Entry!));

    private static Policy? FirstPolicyMetOnlyOn(Journey journey, Journey other) =>
        PoliciesMet(journey).Except(PoliciesMet(other)).FirstOrDefault();

    /// <summary>A packet must meet the same rules of other apps as it did before the plan.</summary>
    private string? PolicyFault(Journey earlier, Journey journey, int destination, bool mayBeReported)
    {
        if (earlier.IsBroken || (mayBeReported && ControllerMightHaveChosen(journey, earlier, destination)))
        {
            return null;
        }

        if (FirstPolicyMetOnlyOn(earlier, journey) is { } bypassed)
        {
            return $"would bypass a rule of {bypassed.Entry.AppName} at {NameOf(bypassed.Switch)}";
        }

        // A rule that one of our tags was hiding the packet from is meant to meet it.
        var wasTagged = earlier.Hops.Exists(IsTunnelEnd);
        if (!wasTagged && FirstPolicyMetOnlyOn(journey, earlier) is { } newlyMet)
        {
            return $"would run into a rule of {newlyMet.Entry.AppName} at {NameOf(newlyMet.Switch)}";
        }

        return null;
    }

    /// <summary>
    /// Whether two paths part at a switch that left the choice to the controller, and the new one takes a shortest path
    /// too. Then nobody could rely on the earlier one.
    /// </summary>
    private bool ControllerMightHaveChosen(Journey journey, Journey earlier, int destination)
    {
        foreach (var (earlierHop, hop) in earlier.Hops.Zip(journey.Hops))
        {
            if (earlierHop.Link != hop.Link)
            {
                var isShortest = hop.Link >= 0 && network.LeadsTowards(hop.Link, network.SwitchOf(destination));
                return FoundNoRoute(earlierHop) && isShortest;
            }
        }

        return false;
    }

    private string? DeliveryFault(in Probe probe, Journey journey, bool mayBeReported)
    {
        if (journey.IsHeldForWaypoint)
        {
            // A plan means to drop it, but that is a loss all the same to whoever asks how the network is.
            return IsPlan ? null : "is dropped, as its waypoint cannot be reached";
        }

        if (journey.FloodCopies > 1)
        {
            return $"is flooded, and delivered {journey.FloodCopies} times";
        }

        if (journey.IsBroken)
        {
            return LossFault(probe, journey, mayBeReported);
        }

        // Flooding delivers, so it is no fault of a network as it stands. A plan must not leave traffic to it.
        var mayLackRoute = journey.Fate == Fate.Flooded ? !IsPlan : mayBeReported;
        if (journey.Fate != journey.Outcome && !mayLackRoute && !network.IsSegmentOf(probe.Destination, probe.Entry))
        {
            var firstMiss = journey.Hops.Find(FoundNoRoute);
            return $"has no route at {NameOf(firstMiss.Switch)}";
        }

        return journey.Outcome == Fate.Delivered ? WaypointFault(probe, journey) : null;
    }

    private string? LossFault(in Probe probe, Journey journey, bool mayBeReported)
    {
        // The reactive app clears its own dead ends.
        var lastHop = journey.Hops[^1];
        if (mayBeReported && journey.Outcome == Fate.Dropped && lastHop.Entry is { Owner: Owner.Reactive })
        {
            return null;
        }

        // Where no path is left, nobody can help.
        if (journey.Outcome != Fate.Loop && !network.Reaches(probe.Entry.Switch, probe.Destination))
        {
            return null;
        }

        return $"{Describe(journey.Outcome)} at {NameOf(lastHop.Switch)}";
    }

    private string? WaypointFault(in Probe probe, Journey journey)
    {
        foreach (var waypoint in probes.WaypointsOf(probe))
        {
            if (waypoint == Waypoint.Offline)
            {
                return "does not pass its waypoint, which is offline";
            }

            if (!journey.Passes(waypoint))
            {
                return $"does not pass its waypoint {NameOf(waypoint)}";
            }
        }

        return null;
    }

    private string NameOf(int @switch) => network.Switches[@switch].Name;
}
