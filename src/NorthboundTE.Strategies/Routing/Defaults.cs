namespace NorthboundTE.Strategies.Routing;

/// <summary>Where one destination's tree is written down as default routes. A packet that none covers needs a rule of its own flow.</summary>
internal sealed class Defaults(int switchCount)
{
    /// <summary>For each switch, whether it has a route for packets from any port.</summary>
    public bool[] Everywhere { get; private init; } = new bool[switchCount];

    /// <summary>The links whose far switch has a route for just the packets that arrive by them.</summary>
    public HashSet<int> Arrivals { get; private init; } = [];

    /// <param name="arrival">The link that the packet came by, or <see cref="Graph.None"/> from a host.</param>
    public bool Covers(int @switch, int arrival) =>
        Everywhere[@switch] || (Arrivals.Count > 0 && Arrivals.Contains(arrival));

    public Defaults Copy() => new(0) { Everywhere = [.. Everywhere], Arrivals = [.. Arrivals] };
}
