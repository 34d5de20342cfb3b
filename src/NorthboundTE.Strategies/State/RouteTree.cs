using NorthboundTE.Strategies.Paths;

namespace NorthboundTE.Strategies.State;

/// <summary>The way to one host from every switch. It never changes, so states can share it.</summary>
/// <param name="links">
/// The link out of each switch: <see cref="Graph.None"/> at the root and where no route is allowed.
/// </param>
internal sealed class RouteTree(Graph graph, int root, int[] links)
{
    private readonly int[]?[] _paths = new int[links.Length][];

    /// <summary>The host's switch.</summary>
    public int Root => root;

    public int this[int @switch] => links[@switch];

    public static RouteTree Empty(Graph graph, int root) => new(graph, root, Graph.NoneFor(graph.SwitchCount));

    /// <summary>Whether the tree leads from a switch to the host.</summary>
    public bool Spans(int @switch) => links[@switch] != Graph.None || @switch == root;

    public int[] PathFrom(int @switch) => _paths[@switch] ??= Follow(@switch);

    /// <summary>Whether every link of a path is the tree's.</summary>
    public bool Contains(int[] path)
    {
        foreach (var link in path)
        {
            if (links[graph.From[link]] != link)
            {
                return false;
            }
        }

        return true;
    }

    public int[] CopyLinks() => [.. links];

    private int[] Follow(int start)
    {
        var length = 0;
        for (var @switch = start; links[@switch] != Graph.None; @switch = graph.To[links[@switch]])
        {
            length++;
        }

        var path = new int[length];
        var reached = start;
        for (var hop = 0; hop < length; hop++)
        {
            path[hop] = links[reached];
            reached = graph.To[path[hop]];
        }

        return path;
    }
}
