namespace NorthboundTE.Core.Settings;

/// <summary>How a full switch borrows the spare entries of its neighbours.</summary>
public sealed record DelegationSettings
{
    /// <summary>
    /// The first of the VLAN ids that mark packets on a detour. Nothing else in the network may use them.
    /// </summary>
    public ushort FirstVlan { get; init; } = 3500;

    public ushort LastVlan { get; init; } = 4094;

    /// <summary>The weight, in a delegation's cost, of the rules that it adds.</summary>
    public double TableWeight { get; init; } = 1;

    /// <summary>The weight of the traffic on its detour.</summary>
    public double LinkWeight { get; init; } = 1;

    /// <summary>The weight of the rule writes that start and end it.</summary>
    public double ControlWeight { get; init; } = 1;

    /// <summary>The number of seconds of a forecast that are looked at.</summary>
    public double Horizon { get; init; } = 600;

    /// <summary>The number of periods that those seconds are cut into.</summary>
    public int Periods { get; init; } = 4;
}
