using NorthboundTE.Cli.Work;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Traffic;

namespace NorthboundTE.Cli.Unattended;

/// <summary>The traffic of an earlier cycle, to steady the next measurement, and for a repair, which has no time for one.</summary>
internal sealed class KnownTraffic(Observation seen)
{
    /// <summary>Two readings of one rate, each 2% off, can be about this far apart.</summary>
    private const double Noise = 0.05;

    private readonly Network _network = seen.Snapshot.Network;
    private readonly Demands _demands = seen.Demands;

    /// <summary>
    /// A flow keeps its last rate until a reading is clearly different. On a large flow, counter noise alone is worth
    /// more than min-gain, and would move routes back and forth under traffic that is not changing. The last reading also beats an estimate.
    /// </summary>
    public Demands Steady(Demands fresh)
    {
        var rates = _demands
            .Flows.Where(flow => flow.Activity == Activity.Active)
            .ToLookup(flow => flow.Key, flow => flow.Rate);
        return fresh.Measured ? fresh with { Flows = [.. fresh.Flows.Select(Held)] } : fresh;

        Flow Held(Flow flow) =>
            rates[flow.Key].FirstOrDefault() is > 0 and var last
            && (flow.Activity == Activity.Unknown || Math.Abs(flow.Rate - last) < Noise * last)
                ? flow with
                {
                    Rate = last,
                }
                : flow;
    }

    /// <summary>On a network whose indices may have shifted. Flows of hosts that have gone are left out until they are back.</summary>
    /// <param name="glance">Asked for the flows that have appeared since, unless the user has stated the whole traffic.</param>
    public Demands On(Network now, Func<Demands> glance)
    {
        var hosts = now.Hosts.Index().ToLookup(host => (host.Item.Mac, host.Item.Vlan), host => (int?)host.Index);
        var moved = _network.Hosts.Select(host => hosts[(host.Mac, host.Vlan)].FirstOrDefault()).ToArray();
        var flows = Reindexed(_demands.Flows, moved);

        var background = _network
            .Links.Zip(_demands.Background)
            .ToLookup(pair => Start(_network, pair.First), pair => pair.Second);
        return _demands with
        {
            Flows = [.. _demands.Measured ? flows.UnionBy(glance().Flows, flow => flow.Key) : flows],
            HiddenPairs = [.. Reindexed(_demands.HiddenPairs, moved)],
            Background = [.. now.Links.Select(link => background[Start(now, link)].FirstOrDefault())],
        };
    }

    private static IEnumerable<Flow> Reindexed(IEnumerable<Flow> flows, int?[] moved)
    {
        foreach (var flow in flows)
        {
            if (moved[flow.Source] is { } source && moved[flow.Destination] is { } destination)
            {
                yield return flow with
                {
                    Source = source,
                    Destination = destination,
                };
            }
        }
    }

    private static (string Switch, uint Port) Start(Network network, Link link) =>
        (network.Switches[link.From.Switch].Id, link.From.Port);
}
