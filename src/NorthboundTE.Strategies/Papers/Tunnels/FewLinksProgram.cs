using Google.OrTools.LinearSolver;
using NorthboundTE.Strategies.Papers.Programs;
using NorthboundTE.Strategies.Passes;
using NorthboundTE.Strategies.Passes.Tunnels;
using NorthboundTE.Strategies.Paths;
using NorthboundTE.Strategies.State.Tunnels;

namespace NorthboundTE.Strategies.Papers.Tunnels;

/// <summary>Routes bundles by a <see cref="FewLinksProgram"/> or, where that has no solution, one by one.</summary>
internal sealed class FewLinksProgramSolver : ISolver<BundleProblem, BundleRouting?>
{
    public BundleRouting Solve(BundleProblem problem)
    {
        var paths = new FewLinksProgram(problem).Route()
            ?? new FewLinks(problem.Headroom).RouteLargestFirst(problem.Bundles);
        return new BundleRouting([], paths);
    }
}

/// <summary>
/// Problem I as an integer program (equation 1): a path for each bundle, over the fewest links in all, within the
/// ceiling.
/// </summary>
internal sealed class FewLinksProgram(BundleProblem problem)
{
    private readonly Graph _graph = problem.Workload.Graph;
    private readonly IReadOnlyList<Bundle> _bundles = problem.Bundles;
    private readonly int[] _links = [.. problem.Workload.Graph.Links.Where(problem.Workload.Graph.MayUse)];

    /// <summary>Null if no routing within the ceiling was found.</summary>
    public Dictionary<Bundle, int[]>? Route()
    {
        using var program = new LinearProgram(
            "the tunnel program",
            integer: true,
            (_bundles.Count + 1) * _links.Length
        );
        var takes = _bundles.Select(bundle => TakeOnePath(program, bundle)).ToArray();
        var inUse = _links.Select(link => MarkInUseIfTaken(program, link, takes)).ToArray();
        foreach (var link in _links)
        {
            KeepWithinCeiling(program, link, takes);
        }

        // Shorter paths win ties: all hops together cost less than one link in use.
        var hopCost = 1.0 / (1 + (_bundles.Count * _graph.SwitchCount));
        var hops = takes.SelectMany(links => links.Values).Select(isTaken => (isTaken, hopCost));
        var notes = problem.Workload.Findings.Notes;
        if (!program.Minimise(inUse.Select(link => (link, 1.0)).Concat(hops), problem.Workload.Problem.SoftDeadline))
        {
            notes.Add($"{program.Name} found no routing within the ceiling, so bundles were routed one by one");
            return null;
        }

        notes.AddRange(program.Caveats());
        return _bundles.Zip(takes).ToDictionary(pair => pair.First, pair => ChosenPath(pair.First, pair.Second));
    }

    /// <summary>A link is in use if any bundle takes it.</summary>
    private static Variable MarkInUseIfTaken(LinearProgram program, int link, Dictionary<int, Variable>[] takes)
    {
        var isInUse = program.Choice();
        foreach (var links in takes)
        {
            var implication = program.AtMost(0);
            implication.SetCoefficient(links[link], 1);
            implication.SetCoefficient(isInUse, -1);
        }

        return isInUse;
    }

    /// <summary>
    /// A bundle leaves each switch as often as it enters it, but for its two ends. Returns whether it takes each link.
    /// </summary>
    private Dictionary<int, Variable> TakeOnePath(LinearProgram program, Bundle bundle)
    {
        var takes = _links.ToDictionary(link => link, _ => program.Choice());
        foreach (var @switch in _graph.Switches)
        {
            var starts = @switch == bundle.Ingress ? 1 : 0;
            var ends = @switch == bundle.Egress ? 1 : 0;
            var balance = program.Exactly(starts - ends);
            foreach (var link in _graph.Out[@switch])
            {
                balance.SetCoefficient(takes[link], 1);
            }

            foreach (var link in _graph.In[@switch])
            {
                balance.SetCoefficient(takes[link], -1);
            }
        }

        return takes;
    }

    /// <summary>The bundles on a link fit in what the ceiling leaves of it.</summary>
    private void KeepWithinCeiling(LinearProgram program, int link, Dictionary<int, Variable>[] takes)
    {
        var room = program.AtMost(Math.Max(0, problem.Headroom.On(link)) / _graph.Capacity[link]);
        foreach (var (bundle, links) in _bundles.Zip(takes))
        {
            room.SetCoefficient(links[link], bundle.Rate / _graph.Capacity[link]);
        }
    }

    private int[] ChosenPath(Bundle bundle, Dictionary<int, Variable> takes)
    {
        return problem.Workload.Finder.Cheapest(bundle.Ingress, bundle.Egress, Cost)
            ?? throw new InvalidOperationException("A solution has a path for every bundle.");

        double Cost(int arrival, int link) => LinearProgram.IsChosen(takes[link]) ? 1 : double.PositiveInfinity;
    }
}
