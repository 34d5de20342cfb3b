using System.Net;
using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Formats.Text;

namespace NorthboundTE.Formats.Settings;

/// <summary>What the operator knows of the network and the controller does not. An entry for one switch or link beats the value for all.</summary>
public sealed record NetworkOverrides
{
    private const string LeftOut = " is left out: ";

    public int? TableSize { get; init; }

    public LinkValues Links { get; init; } = new();

    public IReadOnlyList<SwitchOverride> PerSwitch { get; init; } = [];

    public IReadOnlyList<LinkOverride> PerLink { get; init; } = [];

    public IReadOnlyList<DeclaredHost> Hosts { get; init; } = [];

    /// <summary>Whether a declared host stays in the network while its port is down. False by default.</summary>
    public bool KeepsUnpluggedHosts { get; init; }

    /// <summary>Keeps every index. An entry that finds nothing is only a warning, as its switch or link may just be down.</summary>
    /// <exception cref="InputException">A read-only switch is named in a way that cannot be told from a slip.</exception>
    public Snapshot ApplyTo(Snapshot snapshot)
    {
        var warnings = new List<string>(snapshot.Warnings);
        var named = new Network(SwitchesOf(snapshot, warnings), snapshot.Network.Links, []);
        var finder = new SwitchFinder(named);
        var network = new Network(
            named.Switches,
            LinksOf(named, finder, warnings),
            HostsOf(named, snapshot.Network.Hosts, finder, warnings)
        );
        return snapshot with { Network = network, Warnings = warnings };
    }

    /// <summary>
    /// For a repair, where <see cref="ApplyTo"/> throws. The read-only switch that was meant may be online under
    /// another spelling, so only switches that hold rules of ours already stay writable.
    /// </summary>
    public Snapshot ApplyCautiouslyTo(Snapshot snapshot)
    {
        var finder = new SwitchFinder(snapshot.Network);
        var found = this with { PerSwitch = [.. PerSwitch.Where(entry => finder.Find(entry.Switch) is not null)] };
        var overridden = found.ApplyTo(snapshot);
        var network = overridden.Network;
        var switches = network.Switches.Zip(snapshot.Tables, (@switch, table) =>
            @switch with
            {
                Writable = @switch.Writable && table.Any(entry => entry.Owner == Owner.Ours),
            }
        );
        return overridden with { Network = new Network([.. switches], network.Links, network.Hosts) };
    }

    /// <summary>Names by id the read-only switches of this network, so that they may go offline later.</summary>
    public NetworkOverrides WithReadOnlySwitchesById(Network network)
    {
        return this with { PerSwitch = [.. PerSwitch.Select(ById)] };

        SwitchOverride ById(SwitchOverride entry) =>
            entry.ReadOnly && network.FindSwitch(entry.Switch) is { } at
                ? entry with
                {
                    Switch = network.Switches[at].Id,
                }
                : entry;
    }

    /// <summary>Whether <see cref="ApplyTo"/> found no place in this snapshot for a host that was declared.</summary>
    public static bool LeftOutDeclaredHost(Snapshot snapshot) =>
        snapshot.Warnings.Any(warning => warning.Contains(LeftOut, StringComparison.Ordinal));

    private Switch[] SwitchesOf(Snapshot snapshot, List<string> warnings)
    {
        // A size meant for all must not talk up a running switch that reports a smaller one.
        Switch[] switches =
        [
            .. snapshot.Network.Switches.Select(s =>
                snapshot.Live && s.KnownTableSize < TableSize
                    ? s
                    : s with
                    {
                        KnownTableSize = TableSize ?? s.KnownTableSize,
                    }
            ),
        ];
        var finder = new SwitchFinder(snapshot.Network);
        foreach (var entry in PerSwitch)
        {
            if (finder.Find(entry.Switch) is { } index)
            {
                var known = switches[index];
                switches[index] = known with
                {
                    Name = entry.Name ?? known.Name,
                    KnownTableSize = entry.TableSize ?? known.KnownTableSize,
                    Writable = known.Writable && !entry.ReadOnly,
                };
                continue;
            }

            var isId = SwitchFinder.DatapathOf(entry.Switch) is not null;
            var missing =
                $"{entry.Origin}: no switch {Names.Quote(entry.Switch)} is online{(isId ? "" : Names.Suggestion(entry.Switch, switches.Select(s => s.Name)))}";
            warnings.Add(
                entry.ReadOnly && !isId
                    ? throw new InputException(
                        $"{missing} (a read-only switch that may be offline must be named by its id)"
                    )
                    : missing
            );
        }

        return switches;
    }

    private Link[] LinksOf(Network network, SwitchFinder finder, List<string> warnings)
    {
        Link[] links = [.. network.Links.Select(Links.ApplyTo)];
        foreach (var entry in PerLink)
        {
            int[] found =
            [
                .. finder.LinksBetween(entry.From, entry.To),
                .. entry.BothWays ? finder.LinksBetween(entry.To, entry.From) : [],
            ];
            Array.ForEach(found, link => links[link] = entry.Values.ApplyTo(links[link]));
            if (found.Length == 0)
            {
                warnings.Add(
                    $"{entry.Origin}: no link from {Names.Quote(entry.From)} to {Names.Quote(entry.To)} is up"
                );
            }
        }

        return links;
    }

    private List<Host> HostsOf(Network network, IReadOnlyList<Host> seen, SwitchFinder finder, List<string> warnings)
    {
        var hosts = seen.ToList();
        var places = seen.Index().ToLookup(host => (host.Item.Mac, host.Item.Vlan), host => (int?)host.Index);
        foreach (var entry in Hosts)
        {
            var port = entry.At is null ? null : finder.FindPort(entry.At);
            var subject = $"{entry.Origin}: host {Names.Quote(entry.Name ?? entry.Mac.ToString())}";
            if (places[(entry.Mac, entry.Vlan)].FirstOrDefault() is { } index)
            {
                var host = hosts[index];
                hosts[index] = host with
                {
                    Name = entry.Name ?? host.Name,
                    Addresses = [.. entry.Addresses.Union(host.Addresses)],
                };
                if (
                    entry.At is not null
                    && !host.OtherLocations.Append(host.Location).Any(location => location == port)
                )
                {
                    warnings.Add(
                        $"{subject} is taken to be at {network.Describe(host.Location)}, where the controller sees it"
                    );
                }
            }
            else if (port is { } location && CanHoldHost(network, location))
            {
                var name = entry.Name ?? (entry.Addresses is [var first, ..] ? first.ToString() : entry.Mac.ToString());
                hosts.Add(new Host(name, entry.Mac, location) { Vlan = entry.Vlan, Addresses = entry.Addresses });
            }
            else
            {
                var reason = entry.At is null
                    ? "the controller has not seen it, and it has no 'at'"
                    : $"{Names.Quote(entry.At)} is not an edge port that is up";
                warnings.Add(subject + LeftOut + reason);
            }
        }

        return hosts;
    }

    private bool CanHoldHost(Network network, SwitchPort location)
    {
        var ports = network.Switches[location.Switch].Ports;
        var isUsable = ports.Any(port => port.Number == location.Port && (port.Enabled || KeepsUnpluggedHosts));
        return network.LinkAt(location) < 0 && (ports.Count == 0 || isUsable);
    }
}

public sealed record LinkValues(double? Capacity = null, double? Delay = null, double? Loss = null)
{
    internal Link ApplyTo(Link link) =>
        link with
        {
            KnownCapacity = Capacity ?? link.KnownCapacity,
            Delay = Delay ?? link.Delay,
            Loss = Loss ?? link.Loss,
        };
}

/// <param name="Switch">Its id, or the name that the network gives it.</param>
/// <param name="Origin">File and line, for messages.</param>
public sealed record SwitchOverride(string Switch, string? Name, int? TableSize, bool ReadOnly, string Origin);

/// <summary>Each end is a switch, which takes in parallel links, or <c>SWITCH/PORT</c>.</summary>
public sealed record LinkOverride(string From, string To, bool BothWays, LinkValues Values, string Origin);

/// <summary>A host that the controller may not know. Where it does, its word on the location stands.</summary>
public sealed record DeclaredHost(
    MacAddress Mac,
    ushort? Vlan,
    string? Name,
    string? At,
    IReadOnlyList<IPAddress> Addresses,
    string Origin
);
