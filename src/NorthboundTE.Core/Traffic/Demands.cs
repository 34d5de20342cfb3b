namespace NorthboundTE.Core.Traffic;

/// <summary>The traffic to plan for. No two flows that run at the same time have the same key.</summary>
public sealed record Demands(IReadOnlyList<Flow> Flows)
{
    public static Demands None { get; } = new([]) { Measured = true };

    /// <summary>Found on the network, which may carry more. Otherwise the user has stated the whole traffic.</summary>
    public bool Measured { get; init; }

    /// <summary>The bit/s on each link, by its index, that no flow explains. Empty when not known.</summary>
    public IReadOnlyList<double> Background { get; init; } = [];

    /// <summary>
    /// Host pairs that may be sending under rules of ours that count no flow, such as default routes. Their rates are
    /// not known, and their load is in <see cref="Background"/>, which holds only while they keep their paths.
    /// </summary>
    public IReadOnlyList<Flow> HiddenPairs { get; init; } = [];

    public IReadOnlyList<string> Warnings { get; init; } = [];
}
