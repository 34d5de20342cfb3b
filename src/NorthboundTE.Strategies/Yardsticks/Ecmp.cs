using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Core.Verification;
using NorthboundTE.Strategies.Paths;

namespace NorthboundTE.Strategies.Yardsticks;

/// <summary>
/// Equal-cost multipath, as OSPF routes: each switch splits a destination's traffic evenly over its links that lie on
/// a cheapest path. It is scored and never installed, so it knows no rules, tables or waypoints.
/// </summary>
internal sealed class Ecmp
{
    public const string Name = "ecmp";

    private readonly Network _network;
    private readonly double[] _costs;

    public Ecmp(Network network)
    {
        _network = network;
        _costs = OspfCosts.Of(network);

        var whyNot = network.Links.Any(link => link.Weight is not null) ? " (not every link has a weight)" : "";
        Metric = OspfCosts.AreWeights(network) ? "the links' weights" : $"inverse capacity{whyNot}";
    }

    /// <summary>What a link costs, in words that follow "on".</summary>
    public string Metric { get; }

    /// <summary>The figures of the flows that run now. A flow misses its bound if any of its paths does.</summary>
    public Figures Measure(Demands demands)
    {
        var load = new double[_network.Links.Count];
        var running = demands.Flows.Where(flow => flow.Terms.RunsAt(0)).ToArray();
        var unrouted = 0;
        var boundsMissed = 0;
        foreach (var flows in running.GroupBy(flow => _network.SwitchOf(flow.Destination)))
        {
            var paths = new EqualCostPaths(_network, _costs, target: flows.Key);
            var offered = new double[_network.Switches.Count];
            foreach (var flow in flows)
            {
                var source = _network.SwitchOf(flow.Source);
                offered[source] += flow.Rate;
                if (!paths.StartAt(source))
                {
                    unrouted++;
                }
                else if (!paths.AllKeep(flow.Terms, source))
                {
                    boundsMissed++;
                }
            }

            paths.Spread(offered, load);
        }

        var utilizations = Enumerable.Range(0, load.Length).Select(UtilizationOf);
        return new Figures(RuleCounts: [], [.. utilizations])
        {
            Flows = running.Length,
            UnroutedFlows = unrouted,
            BoundsMissed = boundsMissed,
        };

        double UtilizationOf(int link) =>
            (load[link] + demands.Background.ElementAtOrDefault(link)) / _network.Links[link].Capacity;
    }
}
