namespace NorthboundTE.Core.Settings;

public sealed record DelegationSettings
{
    /// <summary>The first of the VLAN ids that mark packets on a detour. Nothing else in the network may use them.</summary>
    public ushort FirstVlan { get; init; } = 3500;

    public ushort LastVlan { get; init; } = 4094;

    /// <summary>How much the rules that a delegation adds count against it.</summary>
    public double TableWeight { get; init; } = 1;

    /// <summary>How much the traffic on its detour counts.</summary>
    public double LinkWeight { get; init; } = 1;

    /// <summary>How much the rule writes that start and end it count.</summary>
    public double ControlWeight { get; init; } = 1;

    /// <summary>How many seconds of a forecast are looked at.</summary>
    public double Horizon { get; init; } = 600;

    /// <summary>The number of periods that those seconds are cut into.</summary>
    public int Periods { get; init; } = 4;
}
