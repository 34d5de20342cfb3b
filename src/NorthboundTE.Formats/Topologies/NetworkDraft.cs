using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Formats.Text;

namespace NorthboundTE.Formats.Topologies;

/// <summary>
/// A network while it is read from a file of any format. It checks the stated values, fills in the rest, and notes
/// its assumptions.
/// </summary>
internal sealed class NetworkDraft(TextFile file)
{
    /// <summary>Far more than any published network has. It bounds the memory that a file can claim.</summary>
    private const int MaxSwitches = 20_000;

    private readonly NetworkBuilder _builder = new();
    private readonly List<StatedSwitch> _switches = [];
    private readonly Dictionary<string, int> _switchByName = new(StringComparer.OrdinalIgnoreCase);
    private readonly Dictionary<string, int> _lastNumberOfLabel = new(StringComparer.OrdinalIgnoreCase);
    private readonly List<Cable> _cables = [];
    private readonly Dictionary<(int From, int To), Queue<int>> _oneWayCables = [];
    private readonly List<StatedHost> _hosts = [];
    private readonly List<string> _notes = [.. file.Notes];
    private int _unusableWeights;

    public int SwitchCount => _switches.Count;

    public void Note(string note) => _notes.Add($"{file.Path}: {note}");

    public InputException Error(string cause) => file.Error(cause);

    public int AddSwitch(
        string name,
        int? tableSize = null,
        Coordinates? coordinates = null,
        int? groupTableSize = null
    )
    {
        if (SwitchCount == MaxSwitches)
        {
            throw new InputException($"more switches than the limit of {Units.Count(MaxSwitches)}");
        }

        if (name.Length == 0)
        {
            throw new InputException("a switch has an empty name");
        }

        if (!_switchByName.TryAdd(name, SwitchCount))
        {
            throw new InputException($"two switches are called {Names.Quote(name)}");
        }

        _switches.Add(new StatedSwitch(name, coordinates, groupTableSize));
        return _builder.AddSwitch(name, tableSize);
    }

    /// <summary>For formats whose labels may repeat, as no link refers to them: a second Paris is "Paris 2".</summary>
    public int AddLabelledSwitch(string label, Coordinates? coordinates = null)
    {
        var name = label;
        while (_switchByName.ContainsKey(name))
        {
            var number = _lastNumberOfLabel.GetValueOrDefault(label, 1) + 1;
            _lastNumberOfLabel[label] = number;
            name = $"{label} {number}";
        }

        return AddSwitch(name, coordinates: coordinates);
    }

    public string NameOf(int @switch) => _switches[@switch].Name;

    public int SwitchNamed(string name)
    {
        if (_switchByName.TryGetValue(name, out var @switch))
        {
            return @switch;
        }

        throw new InputException($"unknown switch {Names.Quote(name)}{Names.Suggestion(name, _switchByName.Keys)}");
    }

    /// <summary>
    /// For published files, whose weights were never meant for us: one that no routing protocol could use is left out,
    /// with a note, and the network is still read.
    /// </summary>
    public double? WeightOrNone(string? text)
    {
        if (Numbers.ParseUnlessAmbiguous(text) is { } weight && StatedLink.IsWeight(weight))
        {
            return weight;
        }

        _unusableWeights += text is null ? 0 : 1;
        return null;
    }

    /// <summary>Adds both directions of a link.</summary>
    public void AddCable(StatedLink link)
    {
        CheckCapacity(link);
        _cables.Add(new Cable(link, link));
    }

    /// <summary>Adds one direction, which shares a cable with the first opposite one that is still alone.</summary>
    public void AddDirection(StatedLink link)
    {
        CheckCapacity(link);
        if (_oneWayCables.TryGetValue((link.To, link.From), out var opposites) && opposites.Count > 0)
        {
            var cable = opposites.Dequeue();
            _cables[cable] = _cables[cable] with { Backward = link };
            return;
        }

        _oneWayCables.TryAdd((link.From, link.To), []);
        _oneWayCables[(link.From, link.To)].Enqueue(_cables.Count);
        _cables.Add(new Cable(link, Backward: null));
    }

    /// <summary>
    /// For files that do not say whether their links run both ways. If most links are listed from each end, such a
    /// pair is one cable. Otherwise the few pairs are parallel cables.
    /// </summary>
    public void AddCablesOrDirections(IReadOnlyList<StatedLink> links)
    {
        var ends = links.Select(link => (link.From, link.To)).ToHashSet();
        var paired = links.Count(HasOpposite);
        var arePairsOneCable = paired > links.Count - paired;
        foreach (var link in links)
        {
            if (arePairsOneCable && HasOpposite(link))
            {
                AddDirection(link);
            }
            else
            {
                AddCable(link);
            }
        }

        if (paired > 0)
        {
            var meaning = arePairsOneCable ? "the two directions of a cable" : "parallel cables";
            Note($"lists {Units.Count(paired, "link")} in opposite pairs; took each pair as {meaning}");
        }

        bool HasOpposite(StatedLink link) => !link.IsLoop && ends.Contains((link.To, link.From));
    }

    public void AddHost(StatedHost host) => _hosts.Add(host);

    public Topology Build()
    {
        if (SwitchCount == 0)
        {
            throw file.Error("the file names no switches");
        }

        RemoveLoops();
        NoteLinkAssumptions();
        if (_hosts.Count == 0)
        {
            AddHostToEachSwitch();
        }

        var generated = GeneratePortsAndAddresses();
        var switches = _switches.Zip(generated.Switches, (stated, @switch) => stated.ApplyTo(@switch)).ToArray();
        var links = WithStatedValues(generated.Links);
        var hosts = _hosts.Zip(generated.Hosts, (stated, host) => stated.ApplyTo(host)).ToArray();
        CheckHostsAreDistinct(hosts);
        return new Topology(new Network(switches, links, hosts), _notes);
    }

    private static void CheckCapacity(StatedLink link)
    {
        if (link.HasTooLowCapacity)
        {
            throw new InputException(StatedLink.CapacityTooLow);
        }
    }

    private void RemoveLoops()
    {
        var loops = _cables.RemoveAll(cable => cable.Forward.IsLoop);
        if (loops > 0)
        {
            Note($"left out {Units.Count(loops, "link")} from a switch to itself");
        }
    }

    private void NoteLinkAssumptions()
    {
        var oneWay = _cables.Count(cable => cable.Backward is null);
        if (oneWay > 0)
        {
            Note($"kept {Units.Count(oneWay, "link")} that run one way only");
        }

        if (_unusableWeights > 0)
        {
            var links = Units.Count(_unusableWeights, "link");
            Note($"left out the weight of {links}, as it is ambiguous or no number above 0");
        }

        var withoutDelay = _cables.Where(cable => cable.Forward.Delay is null);
        var estimated = withoutDelay.Count(cable => DelayByDistance(cable.Forward) is not null);
        if (estimated > 0)
        {
            Note($"assumed the delay of {Units.Count(estimated, "link")} from their length");
        }
    }

    private void AddHostToEachSwitch()
    {
        Note("names no hosts; assumed one on each switch, with the switch's name");
        for (var @switch = 0; @switch < SwitchCount; @switch++)
        {
            _hosts.Add(new StatedHost(_switches[@switch].Name, @switch, file.Error));
        }
    }

    private Network GeneratePortsAndAddresses()
    {
        foreach (var (link, _) in _cables)
        {
            _builder.AddCable(link.From, link.To, link.Capacity);
        }

        foreach (var host in _hosts)
        {
            _builder.AddHost(host.Switch, host.Name);
        }

        return _builder.Build();
    }

    /// <summary>Leaves out each direction that the file does not state.</summary>
    /// <param name="generated">Both directions of each cable in turn.</param>
    private List<Link> WithStatedValues(IReadOnlyList<Link> generated)
    {
        var directions = _cables.SelectMany(cable => new[] { cable.Forward, cable.Backward });
        var links = new List<Link>();
        foreach (var (link, stated) in generated.Zip(directions))
        {
            if (stated is not null)
            {
                var delay = stated.Delay ?? DelayByDistance(stated) ?? 0;
                links.Add(
                    link with
                    {
                        KnownCapacity = stated.Capacity,
                        Delay = delay,
                        Loss = stated.Loss,
                        Weight = stated.Weight,
                    }
                );
            }
        }

        return links;
    }

    private double? DelayByDistance(StatedLink link)
    {
        if (_switches[link.From].Coordinates is { } from && _switches[link.To].Coordinates is { } to)
        {
            return from.DelayTo(to);
        }

        return null;
    }

    private void CheckHostsAreDistinct(Host[] hosts)
    {
        var owners = new Dictionary<(string Kind, string Value, ushort? Vlan), Host>();
        foreach (var (host, stated) in hosts.Zip(_hosts))
        {
            Register("name", host.Name, vlan: null);
            Register("MAC address", host.Mac.ToString(), host.Vlan);
            foreach (var address in host.Addresses)
            {
                Register("address", address.ToString(), host.Vlan);
            }

            void Register(string kind, string value, ushort? vlan)
            {
                var key = (kind, value.ToUpperInvariant(), vlan);
                if (!owners.TryAdd(key, host))
                {
                    var both = $"{Names.Quote(owners[key].Name)} and {Names.Quote(host.Name)}";
                    throw stated.Error($"hosts {both} have the same {kind}, {Names.Quote(value)}");
                }
            }
        }
    }

    private sealed record StatedSwitch(string Name, Coordinates? Coordinates, int? GroupTableSize)
    {
        public Switch ApplyTo(Switch generated) => generated with { KnownGroupTableSize = GroupTableSize };
    }

    /// <param name="Backward">Null if the cable runs one way only.</param>
    private sealed record Cable(StatedLink Forward, StatedLink? Backward);
}
