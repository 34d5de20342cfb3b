using NorthboundTE.Cli.Reading;
using NorthboundTE.Core;
using NorthboundTE.Core.Networks;

namespace NorthboundTE.Cli.Settling;

/// <summary>
/// The signs of settling when there is no earlier read to compare with. Our rules stand in for one: they were planned
/// on a steady topology, so an oddity that they already allow for costs no second wait.
/// </summary>
internal static class FirstReadSigns
{
    /// <summary>A cable that fails with its ports up leaves a dead end on either side.</summary>
    private const int DeadEndsOfOneFailure = 2;

    public static SettlingSign? Find(Snapshot snapshot, Wiring now)
    {
        var hostPorts = now.Hosts.Select(host => host.Port).ToHashSet();
        return snapshot.HasOurRules ? AgainstRules(snapshot, now, hostPorts) : WithoutRules(now, hostPorts);
    }

    // A restart purges our rules, and without them there is no repair that a wait could delay.
    private static SettlingSign? WithoutRules(Wiring now, HashSet<PortId> hostPorts)
    {
        if (now.Switches.Count > 1 && now.Links.Count == 0)
        {
            return SettlingSign.NoLinks;
        }

        if (now.OneWayLinks.Any())
        {
            return SettlingSign.OneWayLinks;
        }

        if (now.StrayHosts is not null)
        {
            return SettlingSign.StrayHosts;
        }

        var emptyPorts = now.UpPorts.Except(now.LinkPorts).Except(hostPorts);
        return emptyPorts.Any() ? SettlingSign.EmptyPorts : null;
    }

    private static SettlingSign? AgainstRules(Snapshot snapshot, Wiring now, HashSet<PortId> hostPorts)
    {
        var linkStarts = now.Links.Select(link => link.From).ToHashSet();
        var exits = Exits(snapshot).Where(exit => !linkStarts.Contains(exit.Port) && !now.IsDown(exit.Port)).ToArray();
        var deadEnds = exits.Select(exit => exit.Port).Except(hostPorts).ToHashSet();
        if (exits.Any(LeadsToAnotherHost) || (deadEnds.Count > 0 && now.StrayHosts is not null))
        {
            return SettlingSign.StrayHosts;
        }

        if (now.OneWayLinks.Any(link => deadEnds.Contains(link.To)))
        {
            return SettlingSign.OneWayLinks;
        }

        if (deadEnds.Count <= DeadEndsOfOneFailure)
        {
            return null;
        }

        return deadEnds.Count > now.Links.Count ? SettlingSign.NoLinks : SettlingSign.EmptyPorts;

        bool LeadsToAnotherHost(Exit exit) =>
            exit.Host is { } mac
            && hostPorts.Contains(exit.Port)
            && !now.Hosts.Contains((mac, exit.Port))
            && snapshot.Network.HostsWith(mac).Length > 0;
    }

    /// <summary>The ports that our rules and their backups send to.</summary>
    private static IEnumerable<Exit> Exits(Snapshot snapshot)
    {
        foreach (var (@switch, rule) in snapshot.OurRules().All)
        {
            foreach (var port in rule.PhysicalOutputs(@switch))
            {
                yield return new Exit(PortId.Of(snapshot.Network, port), rule.ExactDestination());
            }

            if (rule.BackupPort(@switch) is { } backup)
            {
                yield return new Exit(PortId.Of(snapshot.Network, backup), rule.ExactDestination());
            }
        }
    }

    /// <param name="Host">The host that the rule sends for, if it names one.</param>
    private readonly record struct Exit(PortId Port, MacAddress? Host);
}
