using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Traffic;

namespace NorthboundTE.Testing;

/// <summary>A network as its controller lists it after something in it has failed.</summary>
public static class Failures
{
    public static Snapshot WithoutCable(this Snapshot snapshot, int a, int b)
    {
        var network = snapshot.Network;
        return snapshot.WithoutCable(network.LinkAt(new SwitchPort(a, network.PortTowards(a, b))));
    }

    public static Snapshot WithoutHost(this Snapshot snapshot, int host)
    {
        var network = snapshot.Network;
        var hosts = network.Hosts.Where((_, index) => index != host);
        return snapshot with { Network = new Network(network.Switches, network.Links, [.. hosts]) };
    }

    public static Snapshot WithoutSwitch(this Snapshot snapshot, int gone)
    {
        var network = snapshot.Network;
        var switches = network.Switches.Where((_, index) => index != gone);
        var linksLeft = network.Links.Where(link => link.From.Switch != gone && link.To.Switch != gone);
        var hostsLeft = network.Hosts.Where(host => host.Location.Switch != gone);
        var links = linksLeft.Select(link => link with { From = Renumbered(link.From), To = Renumbered(link.To) });
        var hosts = hostsLeft.Select(host => host with { Location = Renumbered(host.Location) });

        var offline = snapshot.OfflineTables.ToDictionary();
        offline[network.Switches[gone].Id] = snapshot.Tables[gone];
        return snapshot with
        {
            Network = new Network([.. switches], [.. links], [.. hosts]),
            Tables = [.. snapshot.Tables.Where((_, index) => index != gone)],
            OfflineTables = offline,
        };

        SwitchPort Renumbered(SwitchPort port) => port.Switch > gone ? port with { Switch = port.Switch - 1 } : port;
    }

    public static Snapshot WithSwitches(this Snapshot snapshot, Func<Switch, int, Switch> change)
    {
        var network = snapshot.Network;
        return snapshot with
        {
            Network = new Network([.. network.Switches.Select(change)], network.Links, network.Hosts),
        };
    }

    /// <summary>The whole network again, with the rules that its switches have now.</summary>
    public static Snapshot RestoredTo(this Snapshot snapshot, Network whole)
    {
        IReadOnlyList<FlowEntry> TableOf(Switch @switch) =>
            snapshot.Network.FindSwitch(@switch.Id) is { } index
                ? snapshot.Tables[index]
                : snapshot.OfflineTables[@switch.Id];

        return snapshot with
        {
            Network = whole,
            Tables = [.. whole.Switches.Select(TableOf)],
            OfflineTables = new Dictionary<string, IReadOnlyList<FlowEntry>>(),
        };
    }

    /// <summary>The flows whose hosts a network still has.</summary>
    public static Demands On(this Demands demands, Network network)
    {
        var hosts = new HostMatches(network);
        var flows = new List<Flow>();
        foreach (var flow in demands.Flows)
        {
            if (hosts.SourceOf(flow.Key) is { } source && hosts.DestinationOf(flow.Key) is { } destination)
            {
                flows.Add(flow with { Source = source, Destination = destination });
            }
        }

        return demands with
        {
            Flows = flows,
        };
    }

    /// <summary>A flow for every pair of hosts that a path joins.</summary>
    public static IEnumerable<Flow> JoinedPairs(this Network network) =>
        from source in Enumerable.Range(0, network.Hosts.Count)
        from destination in Enumerable.Range(0, network.Hosts.Count)
        where source != destination && network.Reaches(network.SwitchOf(source), destination)
        select network.Flow(source, destination, rate: 0);
}
