using System.Security.Cryptography;
using System.Text;
using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Formats.Text;

namespace NorthboundTE.Formats.SavedPlans;

/// <summary>
/// The state of the network that a plan was proven on. Counters and the reactive app's rules come and go, and are no
/// part of it.
/// </summary>
/// <param name="Topology">From <see cref="TopologyOf"/>.</param>
/// <param name="Switches">By switch id.</param>
public sealed record PlanBasis(IReadOnlyList<string> Topology, IReadOnlyDictionary<string, TableBasis> Switches)
{
    /// <summary>The bytes kept of each SHA-256 hash, which are plenty to tell that a table has changed.</summary>
    private const int DigestLength = 16;

    public static PlanBasis Of(Snapshot snapshot)
    {
        var tables = new Dictionary<string, TableBasis>();
        foreach (var (@switch, table) in snapshot.Network.Switches.Zip(snapshot.Tables))
        {
            var ours = Digest(table.Where(entry => entry.Owner == Owner.Ours));
            var policies = Digest(table.Where(entry => entry.IsPolicy));
            tables.Add(@switch.Id, new TableBasis(ours, policies, @switch.KnownTableSize));
        }

        return new PlanBasis(TopologyOf(snapshot.Network), tables);
    }

    /// <summary>A line for each switch, link and host, sorted, and the same in every read of one network.</summary>
    public static IReadOnlyList<string> TopologyOf(Network network)
    {
        var switches = network.Switches.Select(@switch => $"switch {@switch.Id}");
        var links = network.Links.Select(link => $"link {network.PortId(link.From)} -> {network.PortId(link.To)}");
        var hosts = network.Hosts.Select(host => HostLine(host, network));
        return [.. switches.Concat(links).Concat(hosts).Order(StringComparer.Ordinal)];
    }

    /// <summary>The lines that only one of two topologies has, in words.</summary>
    public static IReadOnlyList<string> Differences(IReadOnlyList<string> before, IReadOnlyList<string> after) =>
        [
            .. before.Except(after).Select(line => $"{line} is gone"),
            .. after.Except(before).Select(line => $"{line} is new"),
        ];

    private static string HostLine(Host host, Network network)
    {
        var vlan = host.Vlan is null ? "" : $" on VLAN {host.Vlan}";
        var ports = host.OtherLocations.Append(host.Location).Select(network.PortId).Order(StringComparer.Ordinal);
        return $"host {host.Mac}{vlan} at {string.Join(", ", ports)}";
    }

    private static string Digest(IEnumerable<FlowEntry> entries)
    {
        var lines = entries.Select(EntryLine).Order(StringComparer.Ordinal);
        var hash = SHA256.HashData(Encoding.UTF8.GetBytes(string.Join('\n', lines)));
        return Convert.ToHexStringLower(hash.AsSpan(0, DigestLength));
    }

    private static string EntryLine(FlowEntry entry)
    {
        // A rule of ours that is not on its switch carries nothing, while another app's may land at any moment.
        var rule = RuleNotation.Write(entry.Rule);
        return entry is { Owner: Owner.Ours, Pending: true } ? $"{rule} pending" : rule;
    }
}

/// <summary>
/// One switch's table as it was planned on: digests of our rules and of other apps' policy rules, and its size if
/// known.
/// </summary>
public sealed record TableBasis(string Ours, string Policies, int? TableSize = null);
