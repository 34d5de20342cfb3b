using Google.OrTools.LinearSolver;
using NorthboundTE.Strategies.Programs;
using NorthboundTE.Strategies.Routing;

namespace NorthboundTE.Strategies.Tunnels;

/// <summary>Problem I as an integer program (equation 1): a path for each bundle, over the fewest links in all, within the ceiling.</summary>
internal sealed class FewLinksProgram(Headroom headroom, IReadOnlyList<Bundle> bundles)
{
    private readonly Graph _graph = headroom.Graph;
    private readonly int[] _links = [.. Enumerable.Range(0, headroom.Graph.LinkCount).Where(headroom.Graph.MayUse)];

    /// <summary>Books the bundles' load. Empty if no routing within the ceiling was found.</summary>
    public Dictionary<Bundle, int[]> Route(List<string> notes, CancellationToken hurry)
    {
        using var program = new LinearProgram("the tunnel program", integer: true, (bundles.Count + 1) * _links.Length);
        var takes = bundles.Select(bundle => OnePath(program, bundle)).ToArray();
        var used = _links.Select(link => InUseIfTaken(program, link, takes)).ToArray();
        Array.ForEach(_links, link => WithinCeiling(program, link, takes));

        // Shorter paths win ties.
        var lengths = takes
            .SelectMany(links => links.Values)
            .Select(taken => (taken, 1.0 / (1 + (bundles.Count * _graph.SwitchCount))));
        if (!program.Minimise(used.Select(link => (link, 1.0)).Concat(lengths), hurry))
        {
            notes.Add($"{program.Name} found no routing within the ceiling, so bundles were routed one by one");
            return [];
        }

        notes.AddRange(program.Caveats());
        var finder = new PathFinder(_graph);
        return bundles
            .Zip(takes, (bundle, links) =>
            {
                var path = finder.Cheapest(bundle.Ingress, bundle.Egress, (_, link) =>
                    links[link].SolutionValue() > 0.5 ? 1 : double.PositiveInfinity
                )!;
                headroom.Add(path, bundle.Rate);
                return (bundle, path);
            })
            .ToDictionary();
    }

    /// <summary>A bundle leaves each switch as often as it enters it, but for its two ends.</summary>
    private Dictionary<int, Variable> OnePath(LinearProgram program, Bundle bundle)
    {
        var takes = _links.ToDictionary(link => link, _ => program.Choice());
        for (var at = 0; at < _graph.SwitchCount; at++)
        {
            var balance = program.Exactly(
                at == bundle.Ingress ? 1
                : at == bundle.Egress ? -1
                : 0
            );
            Array.ForEach(_graph.Out[at], link => balance.SetCoefficient(takes[link], 1));
            Array.ForEach(_graph.In[at], link => balance.SetCoefficient(takes[link], -1));
        }

        return takes;
    }

    /// <summary>A link is in use if any bundle takes it.</summary>
    private static Variable InUseIfTaken(LinearProgram program, int link, Dictionary<int, Variable>[] takes)
    {
        var used = program.Choice();
        foreach (var links in takes)
        {
            var implication = program.AtMost(0);
            implication.SetCoefficient(links[link], 1);
            implication.SetCoefficient(used, -1);
        }

        return used;
    }

    /// <summary>The bundles on a link fit in what the ceiling leaves of it.</summary>
    private void WithinCeiling(LinearProgram program, int link, Dictionary<int, Variable>[] takes)
    {
        var room = program.AtMost(Math.Max(0, headroom.On(link)) / _graph.Capacity[link]);
        foreach (var (bundle, links) in bundles.Zip(takes))
        {
            room.SetCoefficient(links[link], bundle.Rate / _graph.Capacity[link]);
        }
    }
}
