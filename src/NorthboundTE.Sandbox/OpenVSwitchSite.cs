using NorthboundTE.Sandbox.Control;

namespace NorthboundTE.Sandbox;

/// <summary>Where to find a sandbox's real switches and hosts.</summary>
/// <param name="Folder">Its sockets, database and logs: the <c>OVS_RUNDIR</c> for Open vSwitch's own tools.</param>
public sealed record OpenVSwitchSite(string Folder)
{
    /// <summary>The network namespace of the switches and their cables.</summary>
    public string Namespace => Path.GetFileName(Folder);

    public static string Bridge(int @switch) => PortNames.Bridge(@switch);

    /// <summary>For <c>ip netns exec</c>. The host's interface is <c>eth0</c>.</summary>
    public string HostNamespace(int host) => $"{Namespace}-h{host + 1}";
}
