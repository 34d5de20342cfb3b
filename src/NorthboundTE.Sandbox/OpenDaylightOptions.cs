namespace NorthboundTE.Sandbox;

/// <summary>The ways in which OpenDaylight's releases and installations differ.</summary>
public sealed record OpenDaylightOptions
{
    public RestconfGeneration Generation { get; init; } = RestconfGeneration.Rests;

    /// <summary>Whether hosts appear in the topology. Most releases have no host tracker.</summary>
    public bool HostTracker { get; init; } = true;

    /// <summary>
    /// Whether absent data answers 404 or 409. By default the legacy API says 404, and RFC 8040 says 409.
    /// </summary>
    public bool? MissingDataIs404 { get; init; }

    /// <summary>
    /// Whether 64-bit values are JSON strings or numbers. By default the legacy API sends numbers, and RFC 8040
    /// sends strings.
    /// </summary>
    public bool? CountersAsStrings { get; init; }

    /// <summary>Whether RFC 8040 takes YANG-Patch under its standard media type. Early releases answer 415.</summary>
    public bool YangPatch { get; init; } = true;

    /// <summary>Whether YANG-Patch wants the targets of netconf before 2.0.3, and answers 400 to RFC 8072's.</summary>
    public bool OldPatchTargets { get; init; }

    /// <summary>Whether l2switch floods over a spanning tree. It takes the place of the reactive app.</summary>
    public bool Flood { get; init; }

    /// <summary>
    /// Whether an app has LLDP sent to the controller. Without one there are no stock rules or links.
    /// </summary>
    public bool PuntsLldp { get; init; } = true;

    /// <summary>Whether the operational inventory is served. Without it, switches show only in the topology.</summary>
    public bool Inventory { get; init; } = true;

    /// <summary>
    /// Whether switches list their table features, and so their size. OpenDaylight skips them by default.
    /// </summary>
    public bool TableFeatures { get; init; }

    /// <summary>Whether switches list their group features, and so how many groups they take.</summary>
    public bool GroupFeatures { get; init; } = true;

    /// <summary>
    /// Whether a group is sent as Open vSwitch's add-or-modify, as with <c>group-add-mod-enabled</c>.
    /// </summary>
    public bool GroupAddMod { get; init; }
}

public enum RestconfGeneration
{
    /// <summary>RFC 8040 under <c>/rests</c>.</summary>
    Rests,

    /// <summary>RFC 8040 under <c>/restconf</c>.</summary>
    Restconf,

    /// <summary>The draft API, under <c>/restconf/config</c> and <c>/restconf/operational</c>.</summary>
    Legacy,
}
