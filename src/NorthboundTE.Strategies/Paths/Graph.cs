using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Traffic;

namespace NorthboundTE.Strategies.Paths;

/// <summary>
/// The links that we may route over, as flat arrays for the inner loops. Indexes are the network's own.
/// </summary>
internal sealed class Graph
{
    /// <summary>No link, or no switch. As a next hop, it stands for the port of the packet's host.</summary>
    public const int None = -1;

    private readonly bool[] _isUsable;

    public Graph(Network network)
    {
        Network = network;
        From = [.. network.Links.Select(link => link.From.Switch)];
        To = [.. network.Links.Select(link => link.To.Switch)];
        Capacity = [.. network.Links.Select(link => link.Capacity)];
        Delay = [.. network.Links.Select(link => link.Delay)];
        _isUsable = [.. From.Zip(To, JoinsWritableSwitches)];

        var switches = Enumerable.Range(0, network.Switches.Count);
        Out = [.. switches.Select(@switch => Usable(network.LinksFrom(@switch)))];
        In = [.. switches.Select(@switch => Usable(network.LinksInto(@switch)))];
    }

    public Network Network { get; }

    /// <summary>The switch that each link leaves.</summary>
    public int[] From { get; }

    /// <summary>The switch that each link enters.</summary>
    public int[] To { get; }

    /// <summary>Of each link, in bit/s.</summary>
    public double[] Capacity { get; }

    /// <summary>Of each link, in seconds.</summary>
    public double[] Delay { get; }

    /// <summary>The usable links out of each switch.</summary>
    public int[][] Out { get; }

    /// <summary>The usable links into each switch.</summary>
    public int[][] In { get; }

    public int SwitchCount => Out.Length;

    public int LinkCount => From.Length;

    public IEnumerable<int> Switches => Enumerable.Range(0, SwitchCount);

    public IEnumerable<int> Links => Enumerable.Range(0, LinkCount);

    /// <summary>An array of <see cref="None"/>.</summary>
    public static int[] NoneFor(int count)
    {
        var values = new int[count];
        Array.Fill(values, None);
        return values;
    }

    /// <summary>Whether the link exists, and we may write to the switches at both its ends.</summary>
    public bool MayUse(int link) => link >= 0 && _isUsable[link];

    /// <summary>The usable link that arrives at a port, or <see cref="None"/>.</summary>
    public int LinkInto(SwitchPort port)
    {
        foreach (var link in In[port.Switch])
        {
            if (Network.FarEnd(link) == port)
            {
                return link;
            }
        }

        return None;
    }

    /// <summary>The utilisation of the busiest link under a load in bit/s.</summary>
    public double PeakUtilization(double[] load)
    {
        var peak = 0.0;
        for (var link = 0; link < load.Length; link++)
        {
            peak = Math.Max(peak, load[link] / Capacity[link]);
        }

        return peak;
    }

    /// <summary>The switches that a path passes, its first included.</summary>
    public int[] SwitchesOn(int first, int[] path)
    {
        var switches = new int[path.Length + 1];
        switches[0] = first;
        for (var hop = 0; hop < path.Length; hop++)
        {
            switches[hop + 1] = To[path[hop]];
        }

        return switches;
    }

    public double DelayOf(ReadOnlySpan<int> path)
    {
        var delay = 0.0;
        foreach (var link in path)
        {
            delay += Delay[link];
        }

        return delay;
    }

    /// <summary>The share of packets that a path loses.</summary>
    public double LossOf(ReadOnlySpan<int> path)
    {
        var surviving = 1.0;
        foreach (var link in path)
        {
            surviving *= 1 - Network.Links[link].Loss;
        }

        return 1 - surviving;
    }

    /// <summary>Whether a path keeps within a flow's bounds.</summary>
    public bool IsWithin(FlowTerms bounds, ReadOnlySpan<int> path) =>
        !bounds.HasBounds || bounds.Allow(DelayOf(path), LossOf(path), path.Length);

    private bool JoinsWritableSwitches(int from, int to) =>
        from != to && Network.Switches[from].Writable && Network.Switches[to].Writable;

    private int[] Usable(ReadOnlySpan<int> links) => Array.FindAll(links.ToArray(), MayUse);
}
