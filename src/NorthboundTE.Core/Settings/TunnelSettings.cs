namespace NorthboundTE.Core.Settings;

/// <summary>How flows are put into tunnels.</summary>
public sealed record TunnelSettings
{
    /// <summary>
    /// The utilisation (1 = full) up to which flows are packed onto a link: the guard against link flooding.
    /// </summary>
    public double Ceiling { get; init; } = 0.8;

    /// <summary>Tunnels that the user has chosen. With any given, only their IDs are assigned.</summary>
    public IReadOnlyList<ChosenTunnel> Chosen { get; init; } = [];
}

/// <summary>
/// A path by switch names, and the traffic that takes it: if none is named, the flows between its end switches.
/// </summary>
/// <param name="Origin">File and line, for messages.</param>
public sealed record ChosenTunnel(
    string Name,
    IReadOnlyList<string> Path,
    IReadOnlyList<TrafficSelector> Traffic,
    string Origin
);
