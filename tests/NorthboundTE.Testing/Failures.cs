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
        var links = network
            .Links.Where(link => link.From.Switch != gone && link.To.Switch != gone)
            .Select(link => link with { From = Shifted(link.From), To = Shifted(link.To) });
        var hosts = network
            .Hosts.Where(host => host.Location.Switch != gone)
            .Select(host => host with { Location = Shifted(host.Location) });
        var offline = snapshot.OfflineTables.ToDictionary();
        offline[network.Switches[gone].Id] = snapshot.Tables[gone];
        return snapshot with
        {
            Network = new Network([.. network.Switches.Where((_, at) => at != gone)], [.. links], [.. hosts]),
            Tables = [.. snapshot.Tables.Where((_, at) => at != gone)],
            OfflineTables = offline,
        };

        SwitchPort Shifted(SwitchPort port) => port.Switch > gone ? port with { Switch = port.Switch - 1 } : port;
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
            snapshot.Network.FindSwitch(@switch.Id) is { } at
                ? snapshot.Tables[at]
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
        var flows =
            from flow in demands.Flows
            let source = hosts.SourceOf(flow.Key)
            let destination = hosts.DestinationOf(flow.Key)
            where source is not null && destination is not null
            select flow with
            {
                Source = source.Value,
                Destination = destination.Value,
            };
        return demands with { Flows = [.. flows] };
    }

    /// <summary>A flow for every pair of hosts that a path joins.</summary>
    public static IEnumerable<Flow> JoinedPairs(this Network network) =>
        from source in Enumerable.Range(0, network.Hosts.Count)
        from destination in Enumerable.Range(0, network.Hosts.Count)
        where source != destination && network.Reaches(network.SwitchOf(source), destination)
        select network.Flow(source, destination, rate: 0);
}
