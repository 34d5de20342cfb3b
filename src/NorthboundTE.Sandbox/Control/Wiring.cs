using NorthboundTE.Core.Networks;

namespace NorthboundTE.Sandbox.Control;

/// <summary>The cables, hosts and control channels as they are now.</summary>
internal sealed class Wiring
{
    private readonly Switch[] _switches;
    private readonly IReadOnlyList<Link> _links;
    private readonly List<Host> _hosts;
    private readonly HashSet<SwitchPort> _cut = [];
    private readonly HashSet<int> _disconnected = [];
    private readonly HashSet<int> _unplugged = [];
    private DiscoveryStage _discovery = DiscoveryStage.Complete;

    public Wiring(Network network, int? tableSize, bool openFlow10)
    {
        _switches =
        [
            .. network.Switches.Select(@switch =>
                @switch with
                {
                    KnownTableSize = tableSize ?? @switch.KnownTableSize,
                    IsOpenFlow10 = openFlow10 || @switch.IsOpenFlow10,
                }
            ),
        ];
        (_links, _hosts) = (network.Links, [.. network.Hosts]);
        (Physical, Discovered) = Survey();
    }

    /// <summary>Every switch and host, with the links that carry packets.</summary>
    public Network Physical { get; private set; }

    /// <summary>Every switch, with only the links and hosts that the controller can see.</summary>
    public Network Discovered { get; private set; }

    public bool IsConnected(int @switch) => !_disconnected.Contains(@switch);

    public void SetConnected(int @switch, bool connected) => Change(() => Include(_disconnected, @switch, !connected));

    public void SetCable(int link, bool up) =>
        Change(() =>
        {
            Include(_cut, _links[link].From, !up);
            Include(_cut, _links[link].To, !up);
        });

    public void SetPlugged(int host, bool plugged) => Change(() => Include(_unplugged, host, !plugged));

    public void SetDiscovery(DiscoveryStage stage) => Change(() => _discovery = stage);

    public void AddHost(Host host) => Change(() => _hosts.Add(host));

    public void MoveHost(int host, SwitchPort to) =>
        Change(() => _hosts[host] = _hosts[host] with { Location = to, OtherLocations = [] });

    public void SetTableSize(int @switch, int size) =>
        Change(() => _switches[@switch] = _switches[@switch] with { KnownTableSize = size });

    private static void Include<T>(HashSet<T> set, T item, bool included) =>
        _ = included ? set.Add(item) : set.Remove(item);

    private void Change(Action change)
    {
        change();
        (Physical, Discovered) = Survey();
    }

    private (Network Physical, Network Discovered) Survey()
    {
        // A snapshot need not list its ports, and a new host brings one.
        var linkEnds = _links.SelectMany(
            link => new[] { link.From, link.To },
            (link, end) => (End: end, Speed: link.KnownCapacity ?? 0)
        );
        var hostEnds = _hosts.SelectMany(
            host => host.OtherLocations.Prepend(host.Location),
            (_, end) => (End: end, Speed: 0.0)
        );
        var used = linkEnds.Concat(hostEnds).ToLookup(use => use.End.Switch, use => new Port(use.End.Port, use.Speed));
        var unplugged = _unplugged.Select(host => _hosts[host]);
        var down = _cut.Concat(unplugged.SelectMany(host => host.OtherLocations.Prepend(host.Location))).ToHashSet();
        Switch[] switches =
        [
            .. _switches.Select(
                (@switch, index) =>
                    @switch with
                    {
                        Ports =
                        [
                            .. @switch
                                .Ports.UnionBy(used[index], port => port.Number)
                                .OrderBy(port => port.Number)
                                .Select(port =>
                                    down.Contains(new SwitchPort(index, port.Number))
                                        ? port with
                                        {
                                            Enabled = false,
                                        }
                                        : port
                                ),
                        ],
                    }
            ),
        ];

        Link[] working = [.. _links.Where(link => !_cut.Contains(link.From))];
        var discovered = new Network(
            switches,
            [.. working.Where(link => IsConnected(link.From.Switch) && IsConnected(link.To.Switch))],
            [.. _hosts.Where((host, index) => IsConnected(host.Location.Switch) && !_unplugged.Contains(index))]
        );
        return (new Network(switches, working, [.. _hosts]), PartialDiscovery.Of(discovered, _discovery));
    }
}
