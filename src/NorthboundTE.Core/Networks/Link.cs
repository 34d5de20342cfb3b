namespace NorthboundTE.Core.Networks;

/// <summary>One direction of a cable between two switches.</summary>
public sealed record Link(SwitchPort From, SwitchPort To)
{
    /// <summary>In bit/s, for a link whose capacity nothing states.</summary>
    public const double AssumedCapacity = 1e9;

    /// <summary>In bit/s: from a setting, an annotation or the port's speed, if any of them says.</summary>
    public double? KnownCapacity { get; init; }

    public double Capacity => KnownCapacity ?? AssumedCapacity;

    /// <summary>One-way delay in seconds.</summary>
    public double Delay { get; init; }

    /// <summary>The share of packets lost, from 0 to 1.</summary>
    public double Loss { get; init; }

    /// <summary>
    /// The routing protocol's metric, if the topology states one. Only <c>ecmp</c> and hybrid switching as published
    /// route by it.
    /// </summary>
    public double? Weight { get; init; }
}
