namespace NorthboundTE.Strategies.Passes.Tunnels;

/// <summary>
/// How a tunnel runs through its structure: a set of tunnels that all pass one switch, their break-point, or join a
/// trunk beyond it.
/// </summary>
/// <param name="Feeder">Its first links, which leave from no switch of the trunk.</param>
/// <param name="Trunk">The links from the break-point to the tunnel's last switch.</param>
/// <param name="JoinsAt">The number of the first link of the trunk that it takes.</param>
internal sealed record TunnelPath(int[] Feeder, int[] Trunk, int JoinsAt)
{
    public int[] Links { get; } = [.. Feeder, .. Trunk.AsSpan(JoinsAt)];
}
