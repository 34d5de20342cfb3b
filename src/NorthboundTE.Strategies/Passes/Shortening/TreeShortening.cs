using NorthboundTE.Strategies.Codec;
using NorthboundTE.Strategies.Passes.Balancing;
using NorthboundTE.Strategies.Passes.Routing;
using NorthboundTE.Strategies.Paths;
using NorthboundTE.Strategies.State;

namespace NorthboundTE.Strategies.Passes.Shortening;

/// <summary>Points each switch at the neighbour with the shortest way to the host, of those that have room.</summary>
internal sealed class TreeShortening(Routes start, double[] lengths, double ceiling)
{
    /// <summary>A smaller saving is a rounding error.</summary>
    private const double LeastSaving = 1e-9;

    private readonly Graph _graph = start.Workload.Graph;
    private readonly MovableTrees _trees = new(start);
    private readonly double[] _lengthToRoot = new double[start.Workload.Graph.SwitchCount];

    /// <summary>Null if no tree got shorter.</summary>
    /// <param name="ceiling">The utilisation that no link may be taken above.</param>
    public static Routes? Run(Routes start, double[] lengths, double ceiling) =>
        new TreeShortening(start, lengths, ceiling).Run();

    private Routes? Run()
    {
        var hasMoved = false;
        while (!start.Workload.Problem.IsOutOfTime && Sweep())
        {
            hasMoved = true;
        }

        if (!hasMoved)
        {
            return null;
        }

        // A flow that its new tree takes the same way is rerouted no longer.
        var routes = _trees.ToRoutes();
        foreach (var flow in Rerouted.In(routes))
        {
            routes.SetPath(flow, routes.PathOf(flow));
        }

        return routes;
    }

    /// <summary>Returns whether any switch has moved.</summary>
    private bool Sweep()
    {
        var hasMoved = false;
        foreach (var tree in _trees.All)
        {
            ForgetLengths();
            var installed = start.Workload.Installed.To(tree.Host);
            foreach (var @switch in _graph.Switches.Where(@switch => IsFreeToMove(tree, @switch, installed)))
            {
                hasMoved |= TryShorten(tree, @switch);
            }
        }

        return hasMoved;
    }

    // Where new flows are reported, a switch with no route may still hold its flows' rules.
    private bool IsFreeToMove(MovableTree tree, int @switch, InstalledHost? installed)
    {
        var link = tree.Links[@switch];
        if (link == Graph.None || installed is null)
        {
            return link != Graph.None;
        }

        return !start.Workload.Problem.ReportsNewFlows && installed.Links[@switch] != link;
    }

    private bool TryShorten(MovableTree tree, int @switch)
    {
        var best = Graph.None;
        var bestLength = LengthFrom(tree, @switch) - LeastSaving;
        foreach (var link in _graph.Out[@switch])
        {
            var length = lengths[link] + LengthFrom(tree, _graph.To[link]);
            if (length < bestLength && IsAllowed(tree, link))
            {
                best = link;
                bestLength = length;
            }
        }

        if (best == Graph.None)
        {
            return false;
        }

        _trees.ListMove(tree, best);
        _trees.Move(tree);
        ForgetLengths();
        return true;
    }

    private bool IsAllowed(MovableTree tree, int link) =>
        _trees.IsAlternative(tree, link)
        && _trees.ListMove(tree, link)
        && _trees.FitsUnder(tree, ceiling)
        && _trees.KeepsBounds(tree);

    private double LengthFrom(MovableTree tree, int @switch)
    {
        var link = tree.Links[@switch];
        if (link == Graph.None)
        {
            return 0;
        }

        if (double.IsNaN(_lengthToRoot[@switch]))
        {
            _lengthToRoot[@switch] = lengths[link] + LengthFrom(tree, _graph.To[link]);
        }

        return _lengthToRoot[@switch];
    }

    private void ForgetLengths() => Array.Fill(_lengthToRoot, double.NaN);
}
