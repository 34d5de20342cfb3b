namespace NorthboundTE.Controllers.Onos;

/// <summary>What the name of a device's driver tells of its tables.</summary>
internal static class OnosDrivers
{
    /// <summary>
    /// Table 0 of these cannot forward, and starts empty, so no rule gives the pipeline away. Other drivers with
    /// several tables write a "go to table" or a drop there.
    /// </summary>
    private static readonly HashSet<string> FixedPipelines = new(StringComparer.OrdinalIgnoreCase)
    {
        // OF-DPA in hardware.
        "ofdpa",
        "ofdpa3",
        "aos",
        "accton-ofdpa3",
        "delta-ofdpa3",
        "qmx-ofdpa3",
        "znyx-ofdpa",
        "xpliant",
        "as7712-32x-premium",
        "as5912-54x-premium",
        "as5916-54x-premium",
        "centec-V350",
        // Optical line terminals.
        "voltha",
        "pmc-olt",
        "celestica",
        "fj-olt",
        "g.fast",
        "nokia-olt",
    };

    public static bool HasFixedPipeline(string? driver) => driver is not null && FixedPipelines.Contains(driver);
}
