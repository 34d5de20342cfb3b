using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;

namespace NorthboundTE.Core.Verification;

/// <summary>
/// What one switch does with one packet: the meaning of a rule, shared by the verifier and the staging.
/// </summary>
internal sealed class Forwarding(Network network)
{
    private readonly HashSet<SwitchPort> _hostPorts =
    [
        .. network.Hosts.SelectMany(host => host.OtherLocations.Append(host.Location)),
    ];

    /// <summary>
    /// Applies the entry that matched, or a table miss for null, rewriting <paramref name="packet"/>.
    /// </summary>
    /// <param name="sent">The packet as its source sent it.</param>
    public Step Apply(FlowEntry? entry, SwitchPort ingress, ref Headers packet, in Headers sent, int destination)
    {
        if (entry is null || entry.Owner == Owner.Fallback)
        {
            return Step.End(FateWithoutRoute(entry, isIntact: packet == sent));
        }

        var treatment = entry.Rule.Treatment;
        if (treatment.HasFailedOver(network, ingress.Switch))
        {
            treatment = treatment.AfterFailover();
        }

        var isForeign = entry.Owner == Owner.Foreign;
        if (treatment.Drops)
        {
            return Step.End(isForeign ? Fate.Filtered : Fate.Dropped);
        }

        if (treatment.IsOpaque || treatment.Outputs.Length > 1)
        {
            return Step.End(isForeign ? Fate.HandedOver : Fate.Misdelivered);
        }

        if (treatment.Actions.Length > 1)
        {
            packet = treatment.Rewrite(packet);
        }

        var port = treatment.Outputs[0];
        if (port > ReservedPort.InPort)
        {
            return Step.End(FateAtReservedPort(port, isForeign, isIntact: packet == sent));
        }

        // A switch sends a packet back the way it came only when told so by name.
        if (port == ingress.Port)
        {
            var hasArrived = packet == sent && network.IsSegmentOf(destination, ingress);
            return Step.End(hasArrived ? Fate.Delivered : Fate.Dropped);
        }

        var exit = port == ReservedPort.InPort ? ingress : ingress with { Port = port };
        var link = network.LinkAt(exit);
        if (link >= 0)
        {
            return Step.Along(link);
        }

        return Step.End(FateAtEdgePort(exit, destination, isForeign, isIntact: packet == sent));
    }

    /// <summary>The copies that a flood rule sends onto links, and to the packet's own host.</summary>
    public IEnumerable<Step> Copies(FlowEntry flood, SwitchPort ingress, int destination)
    {
        if (network.IsSegmentOf(destination, ingress))
        {
            yield return Step.End(Fate.Delivered);
        }

        foreach (var port in flood.Rule.Treatment.Outputs)
        {
            if (port == ingress.Port)
            {
                continue;
            }

            var exit = ingress with { Port = port };
            var link = network.LinkAt(exit);
            if (link >= 0)
            {
                yield return Step.Along(link);
            }
            else if (exit == network.Hosts[destination].Location)
            {
                yield return Step.End(Fate.Delivered);
            }
        }
    }

    /// <summary>
    /// A step that the reactive app might choose: it takes any shortest path that does not turn back. With none it
    /// would flood, which we count as a loss.
    /// </summary>
    /// <param name="afterLink">The link of an earlier choice, to get the next.</param>
    public Step ByController(SwitchPort ingress, int destination, int afterLink = -1)
    {
        var hopsToHost = network.HopsTo(network.SwitchOf(destination));
        var hopsLeft = hopsToHost[ingress.Switch];
        foreach (var link in network.LinksFrom(ingress.Switch))
        {
            var leadsCloser = hopsToHost[network.FarEnd(link).Switch] < hopsLeft;
            if (link > afterLink && leadsCloser && network.Links[link].From != ingress)
            {
                return Step.Along(link);
            }
        }

        return Step.End(hopsLeft == 0 ? Fate.Delivered : Fate.Dropped);
    }

    private static Fate FateWithoutRoute(FlowEntry? fallback, bool isIntact)
    {
        if (fallback is null || fallback.Rule.Treatment.Drops)
        {
            return isIntact ? Fate.Unrouted : Fate.Dropped;
        }

        if (!isIntact)
        {
            return Fate.Misdelivered;
        }

        return fallback.Rule.Treatment.Outputs is [ReservedPort.Controller] ? Fate.Reported : Fate.Flooded;
    }

    private static Fate FateAtReservedPort(uint port, bool isForeign, bool isIntact)
    {
        if (isForeign)
        {
            return Fate.HandedOver;
        }

        return port == ReservedPort.Controller && isIntact ? Fate.Reported : Fate.Misdelivered;
    }

    /// <summary>The fate of a packet that leaves by a port with no link.</summary>
    private Fate FateAtEdgePort(SwitchPort exit, int destination, bool isForeign, bool isIntact)
    {
        var host = network.Hosts[destination];
        if (isIntact && (exit == host.Location || host.OtherLocations.Contains(exit)))
        {
            return Fate.Delivered;
        }

        if (isForeign)
        {
            return Fate.HandedOver;
        }

        return _hostPorts.Contains(exit) ? Fate.Misdelivered : Fate.Dropped;
    }
}
