using NorthboundTE.Core.Rules;

namespace NorthboundTE.Strategies.State.Tunnels;

/// <summary>A path that frames with one ID follow.</summary>
/// <param name="Transit">The rule on each switch between its ends. Tunnels share these.</param>
internal sealed record Tunnel(int[] Path, TunnelId Id, (int Switch, Rule Rule)[] Transit);

/// <summary>A bundle and the tunnel that it takes.</summary>
internal sealed record TunnelAssignment(Bundle Bundle, Tunnel Tunnel);

/// <summary>
/// A tunnel's ID, or a prefix of one, in binary digits. Each run that hands out IDs does so in an
/// <paramref name="Epoch"/> that no installed rule uses, so an ID cannot change its meaning under the frames that carry
/// it.
/// </summary>
internal readonly record struct TunnelId(int Epoch, string Digits)
{
    public TunnelId Append(string digits) => this with { Digits = Digits + digits };

    public override string ToString() => Epoch == 0 ? Digits : $"{Epoch:b}.{Digits}";
}
