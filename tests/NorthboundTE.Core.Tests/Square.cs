using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Settings;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Testing;

namespace NorthboundTE.Core.Tests;

/// <summary>
/// Four switches in a ring, with h1 on switch 0 and h2 across from it on switch 2, and rules to put on them.
/// </summary>
internal static class Square
{
    public static Network Network { get; } =
        TestNetworks.Wired([(0, 1), (1, 2), (2, 3), (3, 0)], hostsOn: [0, 2], tableSize: 4);

    public static Snapshot Empty { get; } = Snapshot.Of(Network);

    public static Flow Download { get; } = Network.Flow(0, 1, 250e6, port: 5000);

    public static Demands Demands { get; } = new([Download]);

    public static PlanSettings Forward { get; } = new() { NewFlows = NewFlows.Forward };

    public static PlanSettings Report { get; } = new() { NewFlows = NewFlows.Report };

    public static Match ToH1 { get; } = new HostMatches(Network).To(0);

    public static Match ToH2 { get; } = new HostMatches(Network).To(1);

    /// <summary>Default routes to h2 along these switches, and back to h1 by way of switch 1.</summary>
    public static Snapshot Routed(params int[] path) =>
        Empty.Along(Priorities.DefaultRoute, ToH1, 0, [2, 1, 0]).Along(Priorities.DefaultRoute, ToH2, 1, path);

    /// <summary>Rules along a path, the last of which delivers if it is on the host's switch.</summary>
    public static Snapshot Along(this Snapshot snapshot, int priority, Match match, int host, int[] path)
    {
        var ports = path.Zip(path.Skip(1), Network.PortTowards).ToList();
        if (path[^1] == Network.SwitchOf(host))
        {
            ports.Add(Network.Hosts[host].Location.Port);
        }

        foreach (var (@switch, port) in path.Zip(ports))
        {
            snapshot = snapshot.WithEntry(@switch, new Rule(priority, match, Treatment.Forward(port)), Owner.Ours);
        }

        return snapshot;
    }

    /// <summary>Fills entries of a switch with another app's rule, at one priority after another.</summary>
    public static Snapshot WithForeignCopies(this Snapshot snapshot, int @switch, Rule rule, int count)
    {
        for (var copy = 0; copy < count; copy++)
        {
            snapshot = snapshot.WithEntry(@switch, rule with { Priority = rule.Priority + copy }, Owner.Foreign);
        }

        return snapshot;
    }
}
