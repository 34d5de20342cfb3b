using NorthboundTE.Core.Networks;

namespace NorthboundTE.Sandbox.Control;

/// <summary>The network as a controller lists it while it is still finding it.</summary>
internal static class PartialDiscovery
{
    public static Network Of(Network network, DiscoveryStage stage)
    {
        switch (stage)
        {
            case DiscoveryStage.SwitchesOnly:
                return new Network(network.Switches, [], []);
            case DiscoveryStage.HostsOnLinkPorts:
                var misplaced = network.Hosts.Select(host => SeenFromNeighbor(network, host));
                return new Network(network.Switches, [], [.. misplaced]);
            case DiscoveryStage.OneWayLinks:
                var oneWay = network.Links.Where(link => link.From.Switch < link.To.Switch);
                return new Network(network.Switches, [.. oneWay], network.Hosts);
            default:
                return network;
        }
    }

    private static Host SeenFromNeighbor(Network network, Host host)
    {
        var links = network.LinksFrom(host.Location.Switch);
        if (links.IsEmpty)
        {
            return host;
        }

        var neighborPort = network.Links[links[0]].To;
        return host with { Location = neighborPort, OtherLocations = [] };
    }
}
