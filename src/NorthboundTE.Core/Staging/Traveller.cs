using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Core.Verification;

namespace NorthboundTE.Core.Staging;

/// <summary>A packet that an update might harm, and what becomes of it once the update is over.</summary>
/// <param name="ByRulesAlone">It will need no help from the controller.</param>
internal sealed record Traveller(Probe Probe, Fate Goal, bool ByRulesAlone)
{
    /// <summary>Picks them from the known flows, the flows whose rules are on their way out, and the probes for new ones.</summary>
    public static List<Traveller> AtRisk(
        Snapshot current,
        Snapshot desired,
        Demands demands,
        Probes probes,
        Transition transition,
        bool controllerHelps
    )
    {
        var network = current.Network;
        var (before, after) = (new Dataplane(current), new Lazy<Dataplane>(() => new Dataplane(desired)));
        var hosts = before.Hosts;
        var exposure = new Exposure(transition.Slots.Where(slot => slot.IsDue), network, probes.Policies);
        var departing = transition.Slots.Where(slot => slot.Desired is null).Select(slot => slot.Rule.Match);
        var known = demands
            .Flows.Where(flow => exposure.Concerns(flow.Destination))
            .Concat(probes.FlowsNamedBy(departing))
            .ToLookup(flow => flow.Destination);
        var detours = new FlowTable(
            (controllerHelps ? transition.Slots : [])
                .AsParallel()
                .Where(slot =>
                    !GoesStraight(network, hosts, slot.Switch, slot.Now)
                    || !GoesStraight(network, hosts, slot.Switch, slot.Desired)
                )
                .Select(slot => slot.Sample with { Rule = slot.Rule with { Match = slot.Rule.Match.WithoutInPort() } })
                .AsSequential()
                .DistinctBy(entry => entry.Rule.Match)
        );

        return
        [
            .. Enumerable
                .Range(0, network.Hosts.Count)
                .Where(exposure.Concerns)
                .ToArray()
                .AsParallel()
                .AsOrdered()
                .SelectMany(To),
        ];

        IEnumerable<Traveller> To(int destination)
        {
            var (journey, seen) = (new Journey(), new HashSet<Probe>());
            foreach (var probe in known[destination].Select(probes.Of).Concat(probes.To(destination)))
            {
                // A packet that the controller carries now, and that every rule sends straight towards its host, is safe in any order.
                before.WalkByRules(probe.Packet, probe.Entry, destination, journey);
                var mayCoast =
                    controllerHelps
                    && !probes.Policies.MayMeet(probe.Packet, destination)
                    && probes.WaypointsOf(probe).Length == 0;
                var coasts = mayCoast && journey.Fate != Fate.Delivered && detours.Lookup(probe.Packet, out _) is null;
                if (!coasts && !exposure.Spares(journey, destination) && seen.Add(probe))
                {
                    after.Value.Walk(probe.Packet, probe.Entry, destination, journey);
                    var goal = controllerHelps || journey.IsFloodFollowed ? journey.Outcome : journey.Fate;
                    yield return new Traveller(probe, goal, journey.Fate == journey.Outcome);
                }
            }
        }
    }

    private static bool GoesStraight(Network network, HostMatches hosts, int @switch, FlowEntry? entry)
    {
        if (
            entry
            is null
                or { Owner: Owner.Foreign }
                or { Owner: Owner.Fallback, Rule.Treatment.Outputs: [] or [ReservedPort.Controller] }
        )
        {
            return true;
        }

        if (entry.Rule.Treatment.PlainOutput is not { } port || hosts.DestinationOf(entry.Rule.Match) is not { } host)
        {
            return false;
        }

        var exit = new SwitchPort(@switch, port);
        return network.LinkAt(exit) is >= 0 and var link
            ? network.LeadsTowards(link, network.SwitchOf(host))
            : exit == network.Hosts[host].Location;
    }
}
