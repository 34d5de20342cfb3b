using NorthboundTE.Core.Networks;

namespace NorthboundTE.Strategies.Routing;

/// <summary>The links that we may route over, as flat arrays for the inner loops. Indexes are the network's own.</summary>
internal sealed class Graph
{
    public const int None = -1;

    private readonly bool[] _usable;

    public Graph(Network network)
    {
        From = [.. network.Links.Select(link => link.From.Switch)];
        To = [.. network.Links.Select(link => link.To.Switch)];
        Capacity = [.. network.Links.Select(link => link.Capacity)];
        _usable =
        [
            .. From.Zip(To, (from, to) =>
                from != to && network.Switches[from].Writable && network.Switches[to].Writable
            ),
        ];
        Out = [.. network.Switches.Select((_, @switch) => Array.FindAll(network.LinksFrom(@switch).ToArray(), MayUse))];
        In = [.. network.Switches.Select((_, @switch) => Array.FindAll(network.LinksInto(@switch).ToArray(), MayUse))];
    }

    public int[] From { get; }

    public int[] To { get; }

    public double[] Capacity { get; }

    public int[][] Out { get; }

    public int[][] In { get; }

    public int SwitchCount => Out.Length;

    public int LinkCount => From.Length;

    /// <summary>Whether the link exists, and we may write to the switches at both its ends.</summary>
    public bool MayUse(int link) => link >= 0 && _usable[link];

    /// <summary>The utilisation of the busiest link under this load.</summary>
    public double Peak(double[] load)
    {
        var peak = 0.0;
        for (var link = 0; link < load.Length; link++)
        {
            peak = Math.Max(peak, load[link] / Capacity[link]);
        }

        return peak;
    }
}
