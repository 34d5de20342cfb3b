using NorthboundTE.Cli.Work;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Traffic;

namespace NorthboundTE.Cli.Unattended;

/// <summary>The traffic of an earlier cycle, for a repair, which has no time to measure. Indices shift when the topology changes.</summary>
internal sealed class KnownTraffic(Observation seen)
{
    private readonly Network _network = seen.Snapshot.Network;
    private readonly Demands _demands = seen.Demands;

    /// <summary>Flows of hosts that have gone are left out until they are back.</summary>
    /// <param name="glance">Asked for the flows that have appeared since, unless the user has stated the whole traffic.</param>
    public Demands On(Network now, Func<Demands> glance)
    {
        var hosts = now.Hosts.Index().ToLookup(host => (host.Item.Mac, host.Item.Vlan), host => (int?)host.Index);
        var moved = _network.Hosts.Select(host => hosts[(host.Mac, host.Vlan)].FirstOrDefault()).ToArray();
        var flows = _demands.Flows
            .Select(flow => (moved[flow.Source], moved[flow.Destination]) is ({ } source, { } destination) ? flow with { Source = source, Destination = destination } : null)
            .OfType<Flow>();

        var background = _network.Links.Zip(_demands.Background).ToLookup(pair => Start(_network, pair.First), pair => pair.Second);
        return _demands with
        {
            Flows = [.. _demands.Measured ? flows.UnionBy(glance().Flows, flow => flow.Key) : flows],
            Background = [.. now.Links.Select(link => background[Start(now, link)].FirstOrDefault())],
        };
    }

    private static (string Switch, uint Port) Start(Network network, Link link) => (network.Switches[link.From.Switch].Id, link.From.Port);
}
