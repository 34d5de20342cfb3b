using NorthboundTE.Core.Rules;

namespace NorthboundTE.Strategies.State.Tunnels;

/// <summary>The traffic of a <see cref="RoutingState"/> that travels in tunnels.</summary>
/// <param name="FrozenRules">The installed rules of hosts whose tunnels may not change.</param>
/// <param name="FrozenTraffic">What those rules carry, in bit/s.</param>
internal sealed record TunnelLayer(
    IReadOnlyList<TunnelAssignment> Assignments,
    IReadOnlyList<(int Switch, Rule Rule)> FrozenRules,
    IReadOnlyList<(int[] Path, double Rate)> FrozenTraffic
)
{
    public static TunnelLayer None { get; } = new([], [], []);

    public void BookLoad(Ledger ledger)
    {
        foreach (var (path, rate) in FrozenTraffic)
        {
            ledger.AddLoad(path, rate);
        }

        foreach (var (bundle, tunnel) in Assignments)
        {
            ledger.AddLoad(tunnel.Path, bundle.Rate);
        }
    }
}
