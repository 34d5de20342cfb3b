using System.Security.Cryptography;
using System.Text;
using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;

namespace NorthboundTE.Formats.SavedPlans;

/// <summary>What the proof of a plan rests on. Counters and the reactive app's rules come and go, and are no part of it.</summary>
/// <param name="Topology">From <see cref="TopologyOf"/>.</param>
/// <param name="Switches">By switch id.</param>
public sealed record PlanBasis(IReadOnlyList<string> Topology, IReadOnlyDictionary<string, TableBasis> Switches)
{
    public static PlanBasis Of(Snapshot snapshot) =>
        new(
            TopologyOf(snapshot.Network),
            snapshot
                .Network.Switches.Zip(snapshot.Tables)
                .ToDictionary(
                    pair => pair.First.Id,
                    pair => new TableBasis(
                        Digest(pair.Second.Where(entry => entry.Owner == Owner.Ours)),
                        Digest(pair.Second.Where(entry => entry.IsPolicy)),
                        pair.First.KnownTableSize
                    )
                )
        );

    /// <summary>A line for each switch, link and host, sorted, and free of anything that differs between two reads of one network.</summary>
    public static IReadOnlyList<string> TopologyOf(Network network)
    {
        return
        [
            .. network
                .Switches.Select(s => $"switch {s.Id}")
                .Concat(network.Links.Select(link => $"link {Port(link.From)} -> {Port(link.To)}"))
                .Concat(
                    network.Hosts.Select(host =>
                        $"host {host.Mac}{(host.Vlan is { } vlan ? $" on VLAN {vlan}" : "")} at {Ports(host)}"
                    )
                )
                .Order(StringComparer.Ordinal),
        ];

        string Port(SwitchPort port) => $"{network.Switches[port.Switch].Id}/{port.Port}";

        string Ports(Host host) =>
            string.Join(", ", host.OtherLocations.Append(host.Location).Select(Port).Order(StringComparer.Ordinal));
    }

    /// <summary>The lines that only one of two topologies has, in words.</summary>
    public static IReadOnlyList<string> Differences(IReadOnlyList<string> before, IReadOnlyList<string> after) =>
        [
            .. before.Except(after).Select(line => $"{line} is gone"),
            .. after.Except(before).Select(line => $"{line} is new"),
        ];

    // A rule of ours that is not on its switch carries nothing, while another app's may land at any moment.
    private static string Digest(IEnumerable<FlowEntry> entries)
    {
        var lines = entries.Select(entry =>
            RuleNotation.Write(entry.Rule) + (entry is { Owner: Owner.Ours, Pending: true } ? " pending" : "")
        );
        return Convert.ToHexStringLower(
            SHA256
                .HashData(Encoding.UTF8.GetBytes(string.Join('\n', lines.Order(StringComparer.Ordinal))))
                .AsSpan(0, 16)
        );
    }
}

/// <summary>One switch's table as it was planned on: digests of our rules and of other apps' policy rules, and its size if known.</summary>
public sealed record TableBasis(string Ours, string Policies, int? TableSize = null);
