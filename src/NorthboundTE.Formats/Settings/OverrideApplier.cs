using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Formats.Text;

namespace NorthboundTE.Formats.Settings;

/// <summary>Applies <see cref="NetworkOverrides"/> to one snapshot, and warns of entries that find nothing.</summary>
internal sealed class OverrideApplier(NetworkOverrides overrides, Snapshot snapshot)
{
    /// <summary>The words that mark a warning about a declared host that has no place in the network.</summary>
    public const string LeftOut = " is left out: ";

    private readonly List<string> _warnings = [.. snapshot.Warnings];

    public Snapshot Apply()
    {
        // Switches come first, as links and hosts may refer to them by their new names.
        var renamed = new Network(Switches(), snapshot.Network.Links, []);
        var finder = new SwitchFinder(renamed);
        var links = Links(renamed, finder);
        var hosts = Hosts(renamed, finder);
        return snapshot with { Network = new Network(renamed.Switches, links, hosts), Warnings = _warnings };
    }

    private Switch[] Switches()
    {
        var switches = snapshot.Network.Switches.Select(WithCommonSizes).ToArray();
        var finder = new SwitchFinder(snapshot.Network);
        foreach (var entry in overrides.PerSwitch)
        {
            if (finder.Find(entry.Switch) is { } index)
            {
                switches[index] = entry.ApplyTo(switches[index]);
            }
            else
            {
                ReportMissingSwitch(entry, switches);
            }
        }

        return switches;
    }

    private Switch WithCommonSizes(Switch @switch) =>
        @switch with
        {
            KnownTableSize = SizeOf(@switch.KnownTableSize, overrides.TableSize),
            KnownGroupTableSize = SizeOf(@switch.KnownGroupTableSize, overrides.GroupTableSize),
        };

    /// <summary>A size meant for all must not raise that of a running switch which reports a smaller one.</summary>
    private int? SizeOf(int? own, int? common) => snapshot.Live && own < common ? own : common ?? own;

    private void ReportMissingSwitch(SwitchOverride entry, Switch[] switches)
    {
        var isId = SwitchFinder.DatapathOf(entry.Switch) is not null;
        var suggestion = isId ? "" : Names.Suggestion(entry.Switch, switches.Select(@switch => @switch.Name));
        var message = $"{entry.Origin}: no switch {Names.Quote(entry.Switch)} is online{suggestion}";
        if (entry.ReadOnly && !isId)
        {
            throw new InputException($"{message} (a read-only switch that may be offline must be named by its id)");
        }

        _warnings.Add(message);
    }

    private Link[] Links(Network network, SwitchFinder finder)
    {
        var links = network.Links.Select(overrides.Links.ApplyTo).ToArray();
        foreach (var entry in overrides.PerLink)
        {
            var found = finder.LinksBetween(entry.From, entry.To).ToList();
            if (entry.BothWays)
            {
                found.AddRange(finder.LinksBetween(entry.To, entry.From));
            }

            foreach (var link in found)
            {
                links[link] = entry.Values.ApplyTo(links[link]);
            }

            if (found.Count == 0)
            {
                var ends = $"from {Names.Quote(entry.From)} to {Names.Quote(entry.To)}";
                _warnings.Add($"{entry.Origin}: no link {ends} is up");
            }
        }

        return links;
    }

    private List<Host> Hosts(Network network, SwitchFinder finder)
    {
        var hosts = snapshot.Network.Hosts.ToList();
        var seenHosts = hosts.Index().ToLookup(host => (host.Item.Mac, host.Item.Vlan), host => (int?)host.Index);
        foreach (var entry in overrides.Hosts)
        {
            var port = entry.At is null ? null : finder.FindPort(entry.At);
            if (seenHosts[(entry.Mac, entry.Vlan)].FirstOrDefault() is { } index)
            {
                WarnIfSeenElsewhere(entry, port, hosts[index], network);
                hosts[index] = entry.ApplyTo(hosts[index]);
            }
            else if (port is { } location && CanHoldHost(network, location))
            {
                hosts.Add(entry.ToHost(location));
            }
            else
            {
                WarnOfLeftOutHost(entry);
            }
        }

        return hosts;
    }

    private bool CanHoldHost(Network network, SwitchPort location)
    {
        var isEdgePort = network.LinkAt(location) < 0;
        var ports = network.Switches[location.Switch].Ports;
        var isUsable = ports.Any(port =>
            port.Number == location.Port && (port.Enabled || overrides.KeepsUnpluggedHosts)
        );
        return isEdgePort && (ports.Count == 0 || isUsable);
    }

    private void WarnIfSeenElsewhere(DeclaredHost entry, SwitchPort? declaredPort, Host seen, Network network)
    {
        var locations = seen.OtherLocations.Append(seen.Location);
        if (entry.At is not null && !locations.Any(location => location == declaredPort))
        {
            var location = network.Describe(seen.Location);
            _warnings.Add($"{Subject(entry)} is taken to be at {location}, where the controller sees it");
        }
    }

    private void WarnOfLeftOutHost(DeclaredHost entry)
    {
        var reason = entry.At is null
            ? "the controller has not seen it, and it has no 'at'"
            : $"{Names.Quote(entry.At)} is not an edge port that is up";
        _warnings.Add(Subject(entry) + LeftOut + reason);
    }

    private static string Subject(DeclaredHost entry) =>
        $"{entry.Origin}: host {Names.Quote(entry.Name ?? entry.Mac.ToString())}";
}
