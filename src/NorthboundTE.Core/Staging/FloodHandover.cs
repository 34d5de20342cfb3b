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

    /// <summary>The sets of rules to pass through, ending with the desired one. Null if no host needs them.</summary>
    public RuleSet[]? Steps()
    {
        var currentRules = current.OurRules();
        var desiredRules = desired.OurRules();
        var installedFor = currentRules.All.ToLookup(placed => _hosts.DestinationOf(placed.Rule.Match));
        var desiredFor = desiredRules.All.ToLookup(placed => _hosts.DestinationOf(placed.Rule.Match));

        var afterTakeover = current.OurRules();
        var beforeHandback = desired.OurRules();
        for (var host = 0; host < current.Network.Hosts.Count; host++)
        {
            var treeRoutes = RoutesAlongTree(host);

            // An apply that was cut short may have left some of the tree's routes.
            var isFlooded = installedFor[host].All(treeRoutes.Contains);
            if (isFlooded && desiredFor[host].Except(installedFor[host]).Any())
            {
                AddAll(afterTakeover, treeRoutes.Except(installedFor[host]));
            }
            else if (!isFlooded && !desiredFor.Contains(host))
            {
                AddAll(beforeHandback, treeRoutes);
            }
        }

        if (afterTakeover.SameAs(currentRules) && beforeHandback.SameAs(desiredRules))
        {
            return null;
        }

        return [afterTakeover, beforeHandback, desiredRules];
    }

    private static void AddAll(RuleSet rules, IEnumerable<(int Switch, Rule Rule)> routes)
    {
        foreach (var (@switch, rule) in routes)
        {
            rules.Add(@switch, rule);
        }
    }

    /// <summary>Default routes for a host, along the tree from every host that can send to it.</summary>
    private HashSet<(int Switch, Rule Rule)> RoutesAlongTree(int host)
    {
        var network = current.Network;
        var routes = new HashSet<(int Switch, Rule Rule)>();
        var visited = new HashSet<int>();
        var sources = Enumerable.Range(0, network.Hosts.Count).Where(source => _hosts.CanTalk(source, host));
        foreach (var source in sources)
        {
            var @switch = network.SwitchOf(source);
            while (!visited.Contains(@switch) && tree.PortTowards(@switch, host) is { } port)
            {
                visited.Add(@switch);
                if (network.Switches[@switch].Writable)
                {
                    var route = new Rule(Priorities.DefaultRoute, _hosts.To(host), Treatment.Forward(port));
                    routes.Add((@switch, route));
                }

                var link = tree.LinkTowards(@switch, host);
                if (link < 0)
                {
                    break;
                }

                @switch = network.FarEnd(link).Switch;
            }
        }

        return routes;
    }
}
