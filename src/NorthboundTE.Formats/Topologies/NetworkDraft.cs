using System.Net;
using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Formats.Text;

namespace NorthboundTE.Formats.Topologies;

/// <summary>A link as a file states it, between switches by their index. Null is not stated.</summary>
internal sealed record Cable(int From, int To, double? Capacity = null, double? Delay = null, double Loss = 0);

/// <summary>A host as a file states it. Null is not stated, and is then handed out.</summary>
internal sealed record StatedHost(string Name, int Switch, Func<string, InputException> Error)
{
    public MacAddress? Mac { get; init; }

    public IReadOnlyList<IPAddress>? Addresses { get; init; }

    public ushort? Vlan { get; init; }
}

/// <summary>A network while it is read from a file of any format: checks what is stated, fills in the rest, and notes what it assumed.</summary>
internal sealed class NetworkDraft(TextFile file)
{
    public const int MaxSwitches = 20_000;

    private readonly NetworkBuilder _builder = new();
    private readonly Dictionary<string, int> _switches = new(StringComparer.OrdinalIgnoreCase);
    private readonly Dictionary<string, int> _timesLabelled = new(StringComparer.OrdinalIgnoreCase);
    private readonly List<(string Name, Place? Place)> _sites = [];
    private readonly List<(Cable Out, Cable? Back)> _cables = [];
    private readonly Dictionary<(int From, int To), Queue<int>> _unpaired = [];
    private readonly List<StatedHost> _hosts = [];
    private readonly List<string> _notes = [.. file.Notes];

    public int SwitchCount => _sites.Count;

    public void Note(string note) => _notes.Add($"{file.Path}: {note}");

    public int AddSwitch(string name, int? tableSize = null, Place? place = null)
    {
        if (SwitchCount == MaxSwitches || name.Length == 0 || !_switches.TryAdd(name, SwitchCount))
        {
            throw new InputException(
                SwitchCount == MaxSwitches ? $"more switches than the limit of {Units.Count(MaxSwitches)}"
                : name.Length == 0 ? "a switch has an empty name"
                : $"two switches are called {Names.Quote(name)}"
            );
        }

        _sites.Add((name, place));
        return _builder.AddSwitch(name, tableSize);
    }

    /// <summary>For formats in which links do not refer to labels, so that labels repeat: a second Paris becomes "Paris 2".</summary>
    public int AddLabelledSwitch(string label, Place? place = null)
    {
        var name = label;
        while (_switches.ContainsKey(name))
        {
            name = $"{label} {_timesLabelled[label] = _timesLabelled.GetValueOrDefault(label, 1) + 1}";
        }

        return AddSwitch(name, place: place);
    }

    public int SwitchNamed(string name) =>
        _switches.TryGetValue(name, out var index)
            ? index
            : throw new InputException($"unknown switch {Names.Quote(name)}{Names.Suggestion(name, _switches.Keys)}");

    /// <summary>Both directions at once.</summary>
    public void AddCable(Cable cable) => _cables.Add((Checked(cable), cable));

    /// <summary>One direction, which shares a cable with the first opposite one that has none yet.</summary>
    public void AddDirection(Cable link)
    {
        if (_unpaired.TryGetValue((link.To, link.From), out var waiting) && waiting.TryDequeue(out var index))
        {
            _cables[index] = (_cables[index].Out, Checked(link));
            return;
        }

        _unpaired.TryAdd((link.From, link.To), []);
        _unpaired[(link.From, link.To)].Enqueue(_cables.Count);
        _cables.Add((Checked(link), null));
    }

    public void AddHost(StatedHost host) => _hosts.Add(host);

    public Topology Build()
    {
        if (SwitchCount == 0)
        {
            throw file.Error("the file names no switches");
        }

        NoteIfAny(_cables.RemoveAll(cable => cable.Out.From == cable.Out.To), links =>
            $"left out {links} from a switch to itself"
        );
        NoteIfAny(_cables.Count(cable => cable.Back is null), links => $"kept {links} that run one way only");
        NoteIfAny(_cables.Count(cable => cable.Out.Delay is null && DelayByDistance(cable.Out) is not null), links =>
            $"assumed the delay of {links} from their length"
        );
        if (_hosts.Count == 0)
        {
            Note("names no hosts; assumed one on each switch, with the switch's name");
            _hosts.AddRange(_sites.Select((site, @switch) => new StatedHost(site.Name, @switch, file.Error)));
        }

        _cables.ForEach(cable => _builder.AddCable(cable.Out.From, cable.Out.To, cable.Out.Capacity));
        _hosts.ForEach(host => _builder.AddHost(host.Switch, host.Name));
        var plain = _builder.Build();
        var links = plain
            .Links.Zip(_cables.SelectMany(cable => new[] { cable.Out, cable.Back }), AsStated)
            .OfType<Link>();
        return new Topology(
            new Network(plain.Switches, [.. links], Distinct([.. plain.Hosts.Zip(_hosts, AsStated)])),
            _notes
        );
    }

    private static Cable Checked(Cable cable) =>
        cable.Capacity < 1 ? throw new InputException("a link's capacity must be at least 1 bit/s") : cable;

    private static Host AsStated(Host host, StatedHost stated) =>
        host with
        {
            Mac = stated.Mac ?? host.Mac,
            Addresses = stated.Addresses ?? host.Addresses,
            Vlan = stated.Vlan,
        };

    private Link? AsStated(Link link, Cable? stated) =>
        stated is null
            ? null
            : link with
            {
                KnownCapacity = stated.Capacity,
                Delay = stated.Delay ?? DelayByDistance(stated) ?? 0,
                Loss = stated.Loss,
            };

    private double? DelayByDistance(Cable cable) =>
        (_sites[cable.From].Place, _sites[cable.To].Place) is ({ } from, { } to) ? from.DelayTo(to) : null;

    private void NoteIfAny(int links, Func<string, string> note)
    {
        if (links > 0)
        {
            Note(note(Units.Count(links, "link")));
        }
    }

    private Host[] Distinct(Host[] hosts)
    {
        var owners = new Dictionary<(string Kind, string Value, ushort? Vlan), int>();
        foreach (var (index, host) in hosts.Index())
        {
            Claim("name", host.Name, null);
            Claim("MAC address", host.Mac.ToString(), host.Vlan);
            foreach (var address in host.Addresses)
            {
                Claim("address", address.ToString(), host.Vlan);
            }

            void Claim(string kind, string value, ushort? vlan)
            {
                var key = (kind, value.ToUpperInvariant(), vlan);
                if (!owners.TryAdd(key, index))
                {
                    throw _hosts[index]
                        .Error(
                            $"hosts {Names.Quote(hosts[owners[key]].Name)} and {Names.Quote(host.Name)} have the same {kind}, {Names.Quote(value)}"
                        );
                }
            }
        }

        return hosts;
    }
}
