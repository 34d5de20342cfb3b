using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;

namespace NorthboundTE.Core.Verification;

/// <summary>What one switch does with one packet: the meaning of a rule, shared by the verifier and the staging.</summary>
internal sealed class Forwarding(Network network)
{
    private readonly HashSet<SwitchPort> _hostPorts =
    [
        .. network.Hosts.SelectMany(host => host.OtherLocations.Append(host.Location)),
    ];

    /// <summary>Applies the entry that matched, rewriting <paramref name="packet"/>.</summary>
    public Step Apply(FlowEntry? entry, SwitchPort at, ref Headers packet, in Headers sent, int destination)
    {
        if (entry is null || entry.Owner == Owner.Fallback)
        {
            return Step.End(LastResort(entry, intact: packet == sent));
        }

        var treatment = entry.Rule.Treatment;
        var foreign = entry.Owner == Owner.Foreign;
        if (treatment.Drops)
        {
            return Step.End(foreign ? Fate.Filtered : Fate.Dropped);
        }

        if (treatment.IsOpaque || treatment.Outputs.Length > 1)
        {
            return Step.End(foreign ? Fate.HandedOver : Fate.Misdelivered);
        }

        if (treatment.Actions.Length > 1)
        {
            packet = treatment.Rewrite(packet);
        }

        var port = treatment.Outputs[0];
        if (port > ReservedPort.InPort)
        {
            return Step.End(
                foreign ? Fate.HandedOver
                : port == ReservedPort.Controller && packet == sent ? Fate.Reported
                : Fate.Misdelivered
            );
        }

        // A switch sends a packet back the way it came only when told so by name.
        if (port == at.Port)
        {
            return Step.End(Fate.Dropped);
        }

        var exit = port == ReservedPort.InPort ? at : at with { Port = port };
        var link = network.LinkAt(exit);
        if (link >= 0)
        {
            return Step.Along(link);
        }

        var host = network.Hosts[destination];
        var arrives = (exit == host.Location || host.OtherLocations.Contains(exit)) && packet == sent;
        return Step.End(
            arrives ? Fate.Delivered
            : foreign ? Fate.HandedOver
            : _hostPorts.Contains(exit) ? Fate.Misdelivered
            : Fate.Dropped
        );
    }

    /// <summary>The copies that a flood rule sends onto links, and to the packet's own host.</summary>
    public IEnumerable<Step> Copies(FlowEntry flood, SwitchPort at, int destination)
    {
        foreach (var port in flood.Rule.Treatment.Outputs.Where(port => port != at.Port))
        {
            var exit = at with { Port = port };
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
    /// A step that the reactive app might choose: it takes any shortest path that does not turn back.
    /// With none it would flood, which we count as a loss.
    /// </summary>
    /// <param name="after">The link of an earlier choice, to get the next.</param>
    public Step ByController(SwitchPort at, int destination, int after = -1)
    {
        var hops = network.HopsTo(network.SwitchOf(destination));
        foreach (var link in network.LinksFrom(at.Switch))
        {
            if (link > after && hops[network.FarEnd(link).Switch] < hops[at.Switch] && network.Links[link].From != at)
            {
                return Step.Along(link);
            }
        }

        return Step.End(hops[at.Switch] == 0 ? Fate.Delivered : Fate.Dropped);
    }

    private static Fate LastResort(FlowEntry? entry, bool intact) =>
        entry?.Rule.Treatment switch
        {
            null or { Drops: true } => intact ? Fate.Unrouted : Fate.Dropped,
            _ when !intact => Fate.Misdelivered,
            { Outputs: [ReservedPort.Controller] } => Fate.Reported,
            _ => Fate.Flooded,
        };
}

/// <summary>Either a link to cross or the packet's fate.</summary>
internal readonly record struct Step(int Link, Fate? Fate)
{
    public static Step Along(int link) => new(link, null);

    public static Step End(Fate fate) => new(-1, fate);
}
