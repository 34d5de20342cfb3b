namespace NorthboundTE.Core.Settings;

/// <summary>Whether the switches alone should carry traffic round a cut cable.</summary>
public enum Protection
{
    /// <summary>On a live controller, as far as switches and tables allow. Offline, <see cref="Off"/>.</summary>
    Auto,

    /// <summary>
    /// Every flow survives the loss of any one cable that has a way round it, or the plan is refused.
    /// </summary>
    Links,

    Off,
}

public sealed record ProtectionSettings
{
    /// <summary>
    /// The first of the VLAN ids that label packets on a bypass. Nothing else in the network may use them.
    /// </summary>
    public ushort FirstVlan { get; init; } = 3000;

    public ushort LastVlan { get; init; } = 3499;
}
