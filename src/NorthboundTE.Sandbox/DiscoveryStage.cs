namespace NorthboundTE.Sandbox;

/// <summary>
/// How much of the network a controller has found since it started, in the order in which ONOS finds it.
/// </summary>
public enum DiscoveryStage
{
    /// <summary>No links and no hosts.</summary>
    SwitchesOnly,

    /// <summary>No links, so flooded packets make each host seem to be on a neighbouring switch's link port.</summary>
    HostsOnLinkPorts,

    /// <summary>Hosts are in their places, and each cable is known in one direction.</summary>
    OneWayLinks,

    Complete,
}
