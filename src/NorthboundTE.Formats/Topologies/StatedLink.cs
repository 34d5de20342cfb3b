namespace NorthboundTE.Formats.Topologies;

/// <summary>A link as a file states it, between switches by their index. A null value is not stated.</summary>
internal sealed record StatedLink(int From, int To, double? Capacity = null, double? Delay = null, double Loss = 0)
{
    public const string CapacityTooLow = "a link's capacity must be at least 1 bit/s";

    public double? Weight { get; init; }

    public bool HasTooLowCapacity => Capacity < 1;

    public bool IsLoop => From == To;

    public static bool IsWeight(double weight) => weight > 0 && double.IsFinite(weight);
}
