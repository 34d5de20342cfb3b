using System.Net;

namespace NorthboundTE.Core.Networks;

/// <summary>Switches, directed links and hosts. Everything else refers to them by their index in these lists.</summary>
public sealed class Network
{
    /// <summary>The hop count between switches that no path joins.</summary>
    public const int Unreachable = int.MaxValue;

    // A key's hash is the XOR of its halves. Spreading the switch's index keeps it from cancelling the port number.
    private const int SwitchHashSpread = 40_503;

    private readonly SwitchPort[] _nearEnds;
    private readonly SwitchPort[] _farEnds;
    private readonly SwitchPort[] _hostPorts;
    private readonly HashSet<SwitchPort> _downPorts;
    private readonly int[][] _linksFrom;
    private readonly int[][] _linksInto;
    private readonly int[]?[] _hopsTo;
    private readonly Dictionary<ulong, int> _linkAt;
    private readonly Dictionary<string, int> _switchNamed;
    private readonly Dictionary<string, List<int>> _hostsNamed;
    private readonly Dictionary<ulong, int[]> _hostsWithMac;

    public Network(IReadOnlyList<Switch> switches, IReadOnlyList<Link> links, IReadOnlyList<Host> hosts)
        : this(switches, links, hosts, sameNames: null) { }

    /// <param name="sameNames">
    /// A network with the same switches and hosts, whose indexes of them are shared: a plan cuts every cable in turn.
    /// </param>
    private Network(
        IReadOnlyList<Switch> switches,
        IReadOnlyList<Link> links,
        IReadOnlyList<Host> hosts,
        Network? sameNames
    )
    {
        Switches = switches;
        Links = links;
        Hosts = hosts;
        _downPorts =
        [
            .. from index in Enumerable.Range(0, switches.Count)
            from port in switches[index].Ports
            where !port.Enabled
            select new SwitchPort(index, port.Number),
        ];
        _nearEnds = [.. links.Select(link => link.From)];
        _farEnds = [.. links.Select(link => link.To)];
        _hostPorts = sameNames?._hostPorts ?? [.. hosts.Select(host => host.Location)];
        _linksFrom = LinksBy(link => link.From.Switch);
        _linksInto = LinksBy(link => link.To.Switch);
        _hopsTo = new int[switches.Count][];

        _linkAt = new Dictionary<ulong, int>(links.Count);
        foreach (var (index, link) in links.Index())
        {
            _linkAt.TryAdd(Key(link.From), index);
        }

        if (sameNames is not null)
        {
            _hostsWithMac = sameNames._hostsWithMac;
            _switchNamed = sameNames._switchNamed;
            _hostsNamed = sameNames._hostsNamed;
            return;
        }

        var hostsByMac = Enumerable.Range(0, hosts.Count).GroupBy(host => hosts[host].Mac.Bits);
        _hostsWithMac = hostsByMac.ToDictionary(group => group.Key, group => group.ToArray());
        _switchNamed = new(StringComparer.OrdinalIgnoreCase);
        _hostsNamed = new(StringComparer.OrdinalIgnoreCase);
        IndexSwitchNames();
        IndexHostNames();
    }

    public IReadOnlyList<Switch> Switches { get; }

    public IReadOnlyList<Link> Links { get; }

    public IReadOnlyList<Host> Hosts { get; }

    public ReadOnlySpan<int> LinksFrom(int @switch) => _linksFrom[@switch];

    public ReadOnlySpan<int> LinksInto(int @switch) => _linksInto[@switch];

    /// <summary>The link that leaves by a port, or -1.</summary>
    public int LinkAt(SwitchPort port) => _linkAt.TryGetValue(Key(port), out var link) ? link : -1;

    /// <summary>The port at which a link arrives.</summary>
    public SwitchPort FarEnd(int link) => _farEnds[link];

    public int SwitchOf(int host) => _hostPorts[host].Switch;

    /// <summary>
    /// Whether packets that enter by a port have reached a host already. Hosts on one port, such as a server's virtual
    /// machines, exchange frames without the switch.
    /// </summary>
    public bool IsSegmentOf(int host, SwitchPort port) => port == _hostPorts[host] && LinkAt(port) < 0;

    /// <summary>The switch with this id or name, in any letter case.</summary>
    public int? FindSwitch(string name) => _switchNamed.TryGetValue(name, out var index) ? index : null;

    /// <summary>The hosts with this name, IP or MAC address; several when the text is ambiguous.</summary>
    public IReadOnlyList<int> FindHosts(string name)
    {
        if (_hostsNamed.TryGetValue(name, out var hosts))
        {
            return hosts;
        }

        return _hostsNamed.GetValueOrDefault(CanonicalSpelling(name)) ?? [];
    }

    /// <summary>The hosts with a MAC address. One address can be a host on each of several VLANs.</summary>
    public int[] HostsWith(MacAddress mac) => _hostsWithMac.TryGetValue(mac.Bits, out var hosts) ? hosts : [];

    /// <summary>The fewest links from each switch to <paramref name="target"/>, or <see cref="Unreachable"/>.</summary>
    public ReadOnlySpan<int> HopsTo(int target)
    {
        _hopsTo[target] ??= CountHops(target);
        return _hopsTo[target];
    }

    /// <summary>Whether any path leads from a switch to a host.</summary>
    public bool Reaches(int @switch, int host) => HopsTo(SwitchOf(host))[@switch] != Unreachable;

    /// <summary>Whether a link lies on a hop-shortest path to <paramref name="target"/>.</summary>
    public bool LeadsTowards(int link, int target)
    {
        var hops = HopsTo(target);
        return hops[_farEnds[link].Switch] < hops[_nearEnds[link].Switch];
    }

    /// <summary>
    /// The first link of a hop-shortest path, or -1: our model of how a controller routes when left alone.
    /// </summary>
    public int ShortestLink(int from, int target)
    {
        foreach (var link in _linksFrom[from])
        {
            if (LeadsTowards(link, target))
            {
                return link;
            }
        }

        return -1;
    }

    /// <summary>Whether the switch says that a port is down.</summary>
    public bool IsDown(SwitchPort port) => _downPorts.Count > 0 && _downPorts.Contains(port);

    /// <summary>The lower of the indexes of a link and of the link back, which stands for their cable.</summary>
    public int CableOf(int link)
    {
        var back = LinkAt(Links[link].To);
        return back >= 0 && Links[back].To == Links[link].From ? Math.Min(link, back) : link;
    }

    /// <summary>This network with a link's cable cut: its ports are down, and its links are gone.</summary>
    public Network WithCut(int link)
    {
        var cable = CableOf(link);
        var switches = Switches.ToArray();
        foreach (var end in new[] { Links[link].From, Links[link].To })
        {
            var ports = switches[end.Switch].Ports;
            var down = (ports.FirstOrDefault(port => port.Number == end.Port) ?? new Port(end.Port, Speed: 0)) with
            {
                Enabled = false,
            };
            switches[end.Switch] = switches[end.Switch] with
            {
                Ports = [.. ports.Where(port => port.Number != end.Port), down],
            };
        }

        return new Network(switches, [.. Links.Where((_, other) => CableOf(other) != cable)], Hosts, sameNames: this);
    }

    /// <summary>The name of the switch with this id, or the id if there is no such switch.</summary>
    public string SwitchName(string id) => FindSwitch(id) is { } index ? Switches[index].Name : id;

    public string Describe(SwitchPort port) => $"{Switches[port.Switch].Name}/{port.Port}";

    public string DescribeLink(int link) => $"{Describe(Links[link].From)} -> {Describe(Links[link].To)}";

    private static ulong Key(SwitchPort port) => ((ulong)port.Port << 32) | (uint)(port.Switch * SwitchHashSpread);

    /// <summary>MAC and IPv6 addresses have many spellings, of which only one is indexed.</summary>
    private static string CanonicalSpelling(string name)
    {
        if (MacAddress.TryParse(name, out var mac))
        {
            return mac.ToString();
        }

        if (name.Contains(':', StringComparison.Ordinal) && IPAddress.TryParse(name, out var address))
        {
            return address.ToString();
        }

        return name;
    }

    private void IndexSwitchNames()
    {
        // Ids go in first, so that no name can hide another switch's id.
        foreach (var (index, @switch) in Switches.Index())
        {
            _switchNamed.TryAdd(@switch.Id, index);
        }

        foreach (var (index, @switch) in Switches.Index())
        {
            _switchNamed.TryAdd(@switch.Name, index);
        }
    }

    private void IndexHostNames()
    {
        foreach (var (index, host) in Hosts.Index())
        {
            string[] names = [host.Name, host.Mac.ToString(), .. host.Addresses.Select(address => address.ToString())];
            foreach (var name in names.Distinct(StringComparer.OrdinalIgnoreCase))
            {
                _hostsNamed.TryAdd(name, []);
                _hostsNamed[name].Add(index);
            }
        }
    }

    private int[][] LinksBy(Func<Link, int> end)
    {
        var links = Enumerable.Range(0, Links.Count).ToLookup(link => end(Links[link]));
        return [.. Enumerable.Range(0, Switches.Count).Select(@switch => links[@switch].ToArray())];
    }

    private int[] CountHops(int target)
    {
        var hops = new int[Switches.Count];
        Array.Fill(hops, Unreachable);
        hops[target] = 0;
        var frontier = new Queue<int>([target]);
        while (frontier.TryDequeue(out var reached))
        {
            foreach (var link in _linksInto[reached])
            {
                var from = _nearEnds[link].Switch;
                if (hops[from] == Unreachable)
                {
                    hops[from] = hops[reached] + 1;
                    frontier.Enqueue(from);
                }
            }
        }

        return hops;
    }
}
