using System.Security.Cryptography;
using System.Text;
using NorthboundTE.Core;
using NorthboundTE.Core.Groups;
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
        foreach (var (index, @switch) in snapshot.Network.Switches.Index())
        {
            var table = snapshot.Tables[index];
            var ours = Digest(table.Where(entry => entry.Owner == Owner.Ours).Select(EntryLine));
            var policies = Digest(table.Where(entry => entry.IsPolicy).Select(EntryLine));
            var basis = new TableBasis(ours, policies, @switch.KnownTableSize)
            {
                Groups = DigestOfOurs(snapshot.GroupsOn(index)),
                GroupTableSize = @switch.KnownGroupTableSize,
            };
            tables.Add(@switch.Id, basis);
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

    /// <summary>A group that is being deleted goes by itself, so it is no part of the basis.</summary>
    private static string? DigestOfOurs(IEnumerable<GroupEntry> groups)
    {
        var lines = groups.Where(entry => entry is { Owner: Owner.Ours, Deleting: false }).Select(GroupLine).ToArray();
        return lines.Length == 0 ? null : Digest(lines);
    }

    private static string GroupLine(GroupEntry entry)
    {
        var group = GroupNotation.Write(entry.Id, entry.Group);
        return entry.Pending ? $"{group} pending" : group;
    }

    private static string Digest(IEnumerable<string> lines)
    {
        var text = string.Join('\n', lines.Order(StringComparer.Ordinal));
        var hash = SHA256.HashData(Encoding.UTF8.GetBytes(text));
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
public sealed record TableBasis(string Ours, string Policies, int? TableSize = null)
{
    /// <summary>A digest of our groups on the switch. Null if it has none.</summary>
    public string? Groups { get; init; }

    public int? GroupTableSize { get; init; }
}
