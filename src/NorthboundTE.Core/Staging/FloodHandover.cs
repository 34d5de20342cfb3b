using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Core.Verification;

namespace NorthboundTE.Core.Staging;

/// <summary>
/// Takes a host's traffic over from flooding, or hands it back. A route off the flood's tree would deliver a second
/// copy of a flooded packet, or bring a packet to a port from which nothing floods. Routes along the tree do neither,
/// whichever of them are there, so traffic passes through those.
/// </summary>
internal sealed class FloodHandover(Snapshot current, Snapshot desired, FloodTree tree)
{
    private readonly HostMatches _hosts = new(current.Network);

    /// <summary>The rules to pass through, ending with the desired ones.</summary>
    public RuleSet[] Steps()
    {
        var first = current.OurRules();
        var last = desired.OurRules();
        var present = first.All.ToLookup(pair => _hosts.DestinationOf(pair.Rule.Match));
        var wanted = last.All.ToLookup(pair => _hosts.DestinationOf(pair.Rule.Match));

        foreach (var host in Enumerable.Range(0, current.Network.Hosts.Count))
        {
            var routes = RoutesAlongTree(host);

            // An apply that was cut short may have left some of them.
            var isFlooded = present[host].All(routes.Contains);
            if (isFlooded && wanted[host].Except(present[host]).Any())
            {
                AddAll(first, routes.Except(present[host]));
            }
            else if (!isFlooded && !wanted.Contains(host))
            {
                AddAll(last, routes);
            }
        }

        return [first, last, desired.OurRules()];
    }

    private static void AddAll(RuleSet rules, IEnumerable<(int Switch, Rule Rule)> routes)
    {
        foreach (var (at, rule) in routes)
        {
            rules.Add(at, rule);
        }
    }

    private HashSet<(int Switch, Rule Rule)> RoutesAlongTree(int host)
    {
        var network = current.Network;
        var routes = new HashSet<(int Switch, Rule Rule)>();
        var senders = network.Hosts.Where((_, source) => _hosts.CanTalk(source, host));
        var passed = new HashSet<int>();
        foreach (var ingress in senders.Select(sender => sender.Location.Switch))
        {
            var at = ingress;
            while (passed.Add(at) && tree.PortTowards(at, host) is { } port)
            {
                if (network.Switches[at].Writable)
                {
                    routes.Add((at, new Rule(Priorities.DefaultRoute, _hosts.To(host), Treatment.Forward(port))));
                }

                var link = tree.LinkTowards(at, host);
                at = link < 0 ? at : network.FarEnd(link).Switch;
            }
        }

        return routes;
    }
}
