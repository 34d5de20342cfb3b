using NorthboundTE.Core.Rules;
using NorthboundTE.Strategies.Placement;
using NorthboundTE.Strategies.Routing;

namespace NorthboundTE.Strategies.Tunnels;

/// <summary>One way to carry all bundles, as rules: some in tunnels, and the rest on default routes along shortest paths.</summary>
internal sealed class Scheme
{
    private readonly Site _site;
    private readonly Problem _problem;

    public Scheme(Site site, IEnumerable<Passage> passages)
    {
        (_site, _problem, Passages) = (site, site.Problem, [.. passages]);
        var tunnelled = site.Headroom();
        Array.ForEach(Passages, passage => tunnelled.Add(passage.Conduit.Path, passage.Bundle.Rate));
        Plain = PlainRoutes([.. site.Bundles.Except(Passages.Select(passage => passage.Bundle))], tunnelled.Load);
        Load = Plain.Routes.Load();
        Rules = Plain.ToRules();

        var exits = Passages.Select(passage => passage.Bundle.Destination).Distinct().Select(site.Installed.ExitRule);
        foreach (
            var (at, rule) in Passages
                .SelectMany(passage => Entrances(passage).Concat(passage.Conduit.Transit))
                .Concat(exits)
                .Concat(site.Frozen.Rules)
                .Distinct()
        )
        {
            Rules.Add(at, rule);
        }
    }

    public Passage[] Passages { get; }

    public Layout Plain { get; }

    public RuleSet Rules { get; }

    /// <summary>The bit/s on each link, background included.</summary>
    public double[] Load { get; }

    /// <summary>The rules that the tables have no room for.</summary>
    public int Overflow => _problem.Room.Select((room, at) => Math.Max(0, Rules[at].Count - room)).Sum();

    /// <summary>How far the busiest link is above the ceiling (1 = its capacity), if it is.</summary>
    public double Overload => Math.Max(0, Math.Round(_site.Graph.Peak(Load) - _problem.Settings.Tunnels.Ceiling, 9));

    /// <summary>The less, the better.</summary>
    public (int, double, int) Cost => (Overflow, Overload, Rules.Count);

    /// <summary>Whether the tables can hold the new tunnels while the old ones still carry traffic.</summary>
    public bool FitsBesideInstalled =>
        _problem
            .Room.Index()
            .All(table =>
                Rules[table.Index].Concat(_problem.Installed[table.Index]).DistinctBy(rule => rule.Key).Count()
                <= table.Item
            );

    private Layout PlainRoutes(Bundle[] bundles, double[] background)
    {
        int[] flows = [.. bundles.SelectMany(bundle => bundle.Flows).Order()];
        var workload = new Workload(
            _problem with
            {
                Flows = [.. flows.Select(flow => _problem.Flows[flow])],
                FixedPaths = [.. flows.Select(flow => _problem.FixedPaths[flow])],
                Background = background,
            }
        );
        var routes = new Routes(
            workload,
            _site.Shortest.Trees,
            [.. flows.Select(flow => _site.Shortest.OwnPaths[flow])]
        );
        var ingresses = bundles.ToLookup(bundle => bundle.Destination, bundle => bundle.Ingress);
        return new Layout(routes, destination =>
        {
            var (defaults, root) = (new Defaults(workload.Graph.SwitchCount), workload.Root[destination]);
            foreach (
                var ingress in ingresses[destination]
                    .Where(at => at == root || routes.Trees[destination][at] != Graph.None)
            )
            {
                defaults.Everywhere[root] = true;
                Array.ForEach(routes.TreePath(destination, ingress), link =>
                    defaults.Everywhere[workload.Graph.From[link]] = true
                );
            }

            return defaults;
        });
    }

    /// <summary>
    /// The tagging rules. One that names its flow counts it too, and is used wherever that costs nothing. One for all ports also catches
    /// untagged frames in transit, so it is used only where they have no route here and cannot be sent back the way they came.
    /// </summary>
    private IEnumerable<(int Switch, Rule Rule)> Entrances(Passage passage)
    {
        var (bundle, first) = (passage.Bundle, _problem.Network.Links[passage.Conduit.Path[0]]);
        var tag = new Tag(passage.Conduit.Id, _site.Installed.ExitOf(bundle.Destination)!.Value);
        var (tagging, everything) = (
            new Treatment(new SetEthDst(tag.Mac), new Output(first.From.Port)),
            _problem.Hosts.To(bundle.Destination)
        );
        if (bundle.IsSingledOut || (_problem.ReportsNewFlows && bundle is { Flows.Length: 1, Ports.Length: 1 }))
        {
            return [(bundle.Ingress, _problem.Flows[bundle.Flows[0]].Rule(tagging))];
        }

        var hops = _problem.Network.HopsTo(bundle.Egress);
        var mayTurnBack = _problem.ReportsNewFlows && hops[first.To.Switch] > hops[bundle.Ingress];
        return
            bundle.Ports.Length > 1 && !mayTurnBack && !Plain.DefaultsTo(bundle.Destination).Everywhere[bundle.Ingress]
            ? [(bundle.Ingress, new Rule(Priorities.DefaultRoute, everything, tagging))]
            : bundle.Ports.Select(port =>
                (bundle.Ingress, new Rule(Priorities.PortRoute, everything.WithInPort(port), tagging))
            );
    }
}
