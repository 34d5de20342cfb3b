using NorthboundTE.Core.Rules;

namespace NorthboundTE.Strategies.Tunnels;

/// <summary>
/// How a tunnel runs through its structure. <paramref name="Trunk"/> leads from the structure's break-point to the tunnel's last switch.
/// The tunnel takes the links of <paramref name="Feeder"/>, which leave from no switch of the trunk, and then the trunk from its link
/// number <paramref name="JoinsAt"/> on.
/// </summary>
internal sealed record Course(int[] Feeder, int[] Trunk, int JoinsAt)
{
    public int[] Path { get; } = [.. Feeder, .. Trunk.AsSpan(JoinsAt)];
}

/// <summary>A tunnel that has its ID, with the rule that carries it through each switch between its ends.</summary>
internal sealed record Conduit(int[] Path, TunnelId Id, (int Switch, Rule Rule)[] Transit);

/// <summary>A bundle and the tunnel that it takes.</summary>
internal sealed record Passage(Bundle Bundle, Conduit Conduit);
