using System.Net.Sockets;
using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;

namespace NorthboundTE.Controllers.Snapshots;

/// <summary>
/// Joins a controller's lists into a snapshot, leaving out with a warning what they disagree on. Controllers list in
/// any order, so everything is sorted: the same network must give the same plan.
/// </summary>
internal sealed class SnapshotAssembler
{
    /// <summary>Each has a warning of its own, and a controller can lose sight of hundreds at once.</summary>
    private const int UnseenSwitchesNamed = 5;

    private readonly Listings _listed;
    private readonly Mismatches _mismatches = new();
    private readonly Switch[] _switches;
    private readonly Dictionary<string, int> _indexOf;

    private SnapshotAssembler(Listings listed)
    {
        _listed = listed;
        var ports = listed
            .Ports.Where(port => port.Port.Number < ReservedPort.InPort)
            .ToLookup(port => port.Switch, port => port.Port);
        _switches =
        [
            .. listed
                .Switches.Where(s => s.Online)
                .Select(s => s.Switch)
                .DistinctBy(s => s.Id)
                .OrderBy(s => s.Id.Length)
                .ThenBy(s => s.Id, StringComparer.Ordinal)
                .Select(s =>
                    s with
                    {
                        Ports = [.. ports[s.Id].DistinctBy(port => port.Number).OrderBy(port => port.Number)],
                    }
                ),
        ];
        _indexOf = _switches.Index().ToDictionary(pair => pair.Item.Id, pair => pair.Index);
    }

    public static Snapshot Assemble(Listings listed) => new SnapshotAssembler(listed).Assemble();

    private Snapshot Assemble()
    {
        foreach (var offline in _listed.Switches.Where(s => !s.Online))
        {
            _mismatches.Add("Left out switches that are offline", offline.Switch.Name);
        }

        foreach (var listed in _listed.Switches.Where(s => s is { Online: true, FixedPipeline: not null }))
        {
            _mismatches.Add(
                "Left alone switches whose driver has a pipeline in which table 0 cannot forward",
                $"{listed.Switch.Name} ({listed.FixedPipeline})"
            );
        }

        var unseen = _listed
            .Unseen.Where(table => _indexOf.ContainsKey(table.Key))
            .ToDictionary(table => _indexOf[table.Key], table => table.Value);
        var links = Links();
        var network = new Network(_switches, links, Hosts(links));
        var stray = _listed.Tables.Where(table => !_indexOf.ContainsKey(table.Key) && table.Value.Count > 0).ToList();
        foreach (var id in stray.Select(table => table.Key).Except(_listed.Switches.Select(s => s.Switch.Id)))
        {
            _mismatches.Add("Rules are listed for switches that are not", id);
        }

        foreach (
            var (id, _) in _listed.Tables.Where(table =>
                table.Value.Exists(entry => entry is { Owner: Owner.Reactive, Rule.Priority: > Priorities.Reactive })
            )
        )
        {
            _mismatches.Add(
                $"The reactive app's rules are above its usual priority of {Priorities.Reactive}, and may outrank ours, on switches",
                id
            );
        }

        return new Snapshot(network, [.. _switches.Select(s => _listed.Tables.GetValueOrDefault(s.Id) ?? [])])
        {
            OfflineTables = stray.ToDictionary(table => table.Key, IReadOnlyList<FlowEntry> (table) => table.Value),
            PortCounters = _listed
                .PortCounters.Where(port => Find(port.Key) is not null)
                .ToDictionary(port => Find(port.Key)!.Value, port => port.Value),
            UnseenTables = unseen,
            Warnings = [.. UnseenWarnings(unseen), .. _listed.Warnings, .. _mismatches.Warnings()],
        };
    }

    private IEnumerable<string> UnseenWarnings(Dictionary<int, string> unseen)
    {
        foreach (var (index, reason) in unseen.OrderBy(table => table.Key).Take(UnseenSwitchesNamed))
        {
            yield return $"{_switches[index].Name}: its rules cannot be seen, as {reason}.";
        }

        if (unseen.Count > UnseenSwitchesNamed)
        {
            yield return $"In all, the rules of {unseen.Count} switches cannot be seen.";
        }
    }

    private List<Link> Links()
    {
        var links = new List<Link>();
        foreach (
            var fromOnePort in _listed
                .Links.Where(link => link.Usable)
                .DistinctBy(link => (link.From, link.To))
                .GroupBy(link => link.From)
        )
        {
            var joined = fromOnePort.Where(link => Find(link.From) is not null && Find(link.To) is not null).ToList();
            foreach (var dangling in fromOnePort.Except(joined))
            {
                _mismatches.Add(
                    "Left out links to switches that are offline or not listed",
                    $"{dangling.From} -> {dangling.To}"
                );
            }

            if (joined is [var link])
            {
                var (from, to) = (Find(link.From)!.Value, Find(link.To)!.Value);
                links.Add(
                    new Link(from, to)
                    {
                        KnownCapacity = link.Bandwidth ?? SpeedOf(from) ?? SpeedOf(to),
                        Delay = link.Delay,
                        Loss = link.Loss,
                    }
                );
            }
            else if (joined.Count > 1)
            {
                // A shared segment: no rule can choose which of the far ends gets the packet.
                _mismatches.Add("Left out links from ports that lead to several switches", fromOnePort.Key.ToString());
            }
        }

        var ends = links.Select(link => (link.From, link.To)).ToHashSet();
        foreach (var link in links.Where(link => !ends.Contains((link.To, link.From))))
        {
            _mismatches.Add(
                "Links listed in one direction only are used in that direction only",
                $"{Describe(link.From)} -> {Describe(link.To)}"
            );
        }

        return [.. links.OrderBy(link => link.From.Switch).ThenBy(link => link.From.Port)];
    }

    private List<Host> Hosts(List<Link> links)
    {
        var linkPorts = links.SelectMany(link => new[] { link.From, link.To }).ToHashSet();
        var hosts = new List<Host>();
        foreach (
            var host in _listed
                .Hosts.DistinctBy(host => (host.Mac, host.Vlan))
                .OrderBy(host => host.Mac.Bits)
                .ThenBy(host => host.Vlan)
        )
        {
            var addresses = host
                .Addresses.Distinct()
                .OrderBy(address =>
                    (address.AddressFamily != AddressFamily.InterNetwork, address.IsIPv6LinkLocal, IpBits.Of(address))
                )
                .ToList();
            var name = host.Name ?? addresses.FirstOrDefault()?.ToString() ?? host.Mac.ToString();
            var known = host
                .Locations.Select(Find)
                .OfType<SwitchPort>()
                .Distinct()
                .OrderBy(port => (port.Switch, port.Port))
                .ToList();
            if (known.Where(port => !linkPorts.Contains(port)).ToArray() is [var location, .. var others])
            {
                hosts.Add(
                    new Host(name, host.Mac, location)
                    {
                        Vlan = host.Vlan,
                        Addresses = addresses,
                        OtherLocations = others,
                    }
                );
            }
            else
            {
                _mismatches.Add(
                    known.Count == 0
                        ? "Left out hosts that are on no switch that is online"
                        : "Left out hosts seen only on ports between switches",
                    name
                );
            }
        }

        return hosts;
    }

    private SwitchPort? Find(PortId port) =>
        port.Number < ReservedPort.InPort && _indexOf.TryGetValue(port.Switch, out var index)
            ? new SwitchPort(index, port.Number)
            : null;

    private double? SpeedOf(SwitchPort at) =>
        _switches[at.Switch].Ports.FirstOrDefault(port => port.Number == at.Port && port.Speed > 0)?.Speed;

    private string Describe(SwitchPort port) => $"{_switches[port.Switch].Name}/{port.Port}";
}
