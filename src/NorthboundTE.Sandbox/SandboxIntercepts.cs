namespace NorthboundTE.Sandbox;

/// <summary>
/// IP packets that ONOS's apps can have sent to the controller, by rules that outrank all forwarding.
/// </summary>
[Flags]
public enum SandboxIntercepts
{
    None = 0,

    /// <summary>IPv6 neighbour solicitations and advertisements, for the host provider.</summary>
    NeighborDiscovery = 1,

    /// <summary>Requests from DHCP clients, whatever their addresses.</summary>
    Dhcp = 2,
}
