using NorthboundTE.Core;
using NorthboundTE.Formats.Settings;

namespace NorthboundTE.Cli.Guards;

/// <summary>Turns down a network of which too little is known to work on.</summary>
internal static class NetworkGuard
{
    private const string HowToDeclareHosts =
        "A controller learns of a host when it sends a packet, and OpenDaylight only with a host tracker. "
        + "Declare them in a settings file (--config) as: "
        + """hosts: [{ name: h1, mac: "00:00:00:00:00:01", ip: 10.0.0.1, at: SWITCH/PORT }]""";

    /// <exception cref="RefusalException">The controller knows too little of the network.</exception>
    /// <exception cref="InputException">There is nothing to route.</exception>
    public static void RequirePlannable(Snapshot snapshot, Configuration settings)
    {
        if (snapshot.Live)
        {
            VanishedNetwork.Check(snapshot, settings.Guards.MaxVanished);
        }

        RequireHosts(snapshot);
    }

    /// <exception cref="InputException">No switch is online, or no host is known.</exception>
    public static void RequireHosts(Snapshot snapshot)
    {
        if (snapshot.Network.Switches.Count == 0)
        {
            throw new InputException("no switch is online; check that the switches are connected to the controller");
        }

        if (snapshot.Network.Hosts.Count > 0)
        {
            return;
        }

        if (NetworkOverrides.LeftOutDeclaredHost(snapshot))
        {
            throw new InputException("no hosts are known, as those in the settings were left out; see the warnings");
        }

        throw new InputException($"no hosts are known. {HowToDeclareHosts}");
    }
}
