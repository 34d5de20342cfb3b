using Google.OrTools.LinearSolver;
using NorthboundTE.Strategies.Placement;
using NorthboundTE.Strategies.Routing;

namespace NorthboundTE.Strategies.Programs;

/// <summary>
/// One candidate path for each of the largest flows, so that the busiest link is least and every table fits: HiFi's MT-LB (equation 6)
/// and hybrid switching's LBR-FT (equation 2). Relaxed, it is followed by randomised rounding and RDSR's table repair.
/// </summary>
internal sealed class PathProgram
{
    private const int PathsPerFlow = 8;

    private readonly Layout _layout;
    private readonly Workload _workload;
    private readonly bool _integer;
    private readonly (int Flow, int[][] Paths)[] _candidates;

    public PathProgram(Layout layout, int flowLimit, bool integer)
    {
        (_layout, _workload, _integer) = (layout, layout.Routes.Workload, integer);
        var finder = new PathFinder(_workload.Graph);
        var shortest = new Dictionary<(int, int), int[][]>();
        var largest = Enumerable
            .Range(0, _workload.Count)
            .Where(_workload.MayMove)
            .OrderByDescending(flow => _workload.Weight[flow])
            .Take(flowLimit);
        _candidates =
        [
            .. largest
                .TakeWhile(_ => !layout.Problem.Hurry.IsCancellationRequested)
                .Select(flow => (Flow: flow, Paths: PathsOf(flow)))
                .Where(pair => pair.Paths.Length > 1),
        ];

        // The present path comes first.
        int[][] PathsOf(int flow)
        {
            var (present, ends) = (
                layout.Routes.PathOf(flow),
                (From: _workload.Ingress[flow], To: _workload.Egress(flow))
            );
            if (!shortest.TryGetValue(ends, out var paths))
            {
                shortest[ends] = paths = [.. finder.InOrder(ends.From, ends.To, _ => 1).Take(PathsPerFlow)];
            }

            return [present, .. paths.Where(path => !path.SequenceEqual(present))];
        }
    }

    /// <summary>Moves the flows, and returns any caveats.</summary>
    public IEnumerable<string> Apply(bool keepControlled)
    {
        if (_candidates.Length == 0)
        {
            return [];
        }

        using var program = new LinearProgram(
            "the routing program",
            _integer,
            _candidates.Sum(pair => pair.Paths.Length)
        );
        var shares = _candidates.Select(pair => OnePath(program, pair.Paths.Length)).ToArray();
        var peak = LinksWithinPeak(program, shares);
        TablesWithinRoom(program, shares);

        // Staying is preferred by a hair, or flows would move for nothing.
        var objective = shares.Select(choices => (choices[0], -1e-4 / shares.Length)).Append((peak, 1));
        if (program.Minimise(objective, _layout.Problem.Hurry))
        {
            Round(
                [.. shares.Select(choices => choices.Select(choice => choice.SolutionValue()).ToArray())],
                keepControlled
            );
        }

        return program.Caveats();
    }

    /// <summary>Each flow takes exactly one of its paths.</summary>
    private static Variable[] OnePath(LinearProgram program, int paths)
    {
        var (choices, whole) = (Enumerable.Range(0, paths).Select(_ => program.Choice()).ToArray(), program.Exactly(1));
        Array.ForEach(choices, choice => whole.SetCoefficient(choice, 1));
        return choices;
    }

    /// <summary>On each link, these flows and all the rest stay within the peak, here as a share of today's.</summary>
    private Variable LinksWithinPeak(LinearProgram program, Variable[][] shares)
    {
        var (rest, graph, peak) = (_layout.Routes.Load(), _workload.Graph, program.Quantity());
        var full = graph.Capacity.Select(capacity => capacity * graph.Peak(rest)).ToArray();
        foreach (var (flow, paths) in _candidates)
        {
            Array.ForEach(paths[0], link => rest[link] -= _workload.Weight[flow]);
        }

        var links = rest.Select((load, link) => program.AtMost(-load / full[link])).ToArray();
        Array.ForEach(links, link => link.SetCoefficient(peak, -1));
        foreach (var (flow, path, share) in Choices(shares))
        {
            Array.ForEach(path, link => links[link].SetCoefficient(share, _workload.Weight[flow] / full[link]));
        }

        return peak;
    }

    /// <summary>On each switch, the rules that the chosen paths need stay within the entries that other rules leave.</summary>
    private void TablesWithinRoom(LinearProgram program, Variable[][] shares)
    {
        var room = _layout.Entries.Select((_, at) => _layout.Spare(at)).ToArray();
        foreach (var (flow, paths) in _candidates)
        {
            RulesFor(flow, paths[0]).ForEach(at => room[at]++);
        }

        var tables = room.Select(entries => program.AtMost(entries)).ToArray();
        foreach (var (flow, path, share) in Choices(shares))
        {
            RulesFor(flow, path).ForEach(at => tables[at].SetCoefficient(share, 1));
        }
    }

    private List<int> RulesFor(int flow, int[] path) =>
        _layout.RulesFor(flow, path) is { Count: > 0 } rules ? rules
        : _layout.CounterOf(flow) is not Graph.None and var counter ? [counter]
        : [];

    private IEnumerable<(int Flow, int[] Path, Variable Share)> Choices(Variable[][] shares) =>
        _candidates
            .Zip(shares)
            .SelectMany(pair => pair.First.Paths.Zip(pair.Second, (path, share) => (pair.First.Flow, path, share)));

    // The repair drops first the moves that the relaxation was least sure of. Admitting from the other end never overfills a table,
    // and repeating it lets a move use the entries that a later one frees.
    private void Round(double[][] shares, bool keepControlled)
    {
        var random = new Random(0);
        var moves = _candidates
            .Zip(shares, (pair, share) =>
                (pair.Flow, pair.Paths, Stays: share[0], Pick: Draw(share, _integer ? 0.5 : random.NextDouble()))
            )
            .Where(move => move.Pick > 0)
            .OrderBy(move => move.Stays)
            .ToList();
        while (moves.RemoveAll(move => _layout.TryMove(move.Flow, move.Paths[move.Pick], keepControlled)) > 0) { }
    }

    private static int Draw(double[] shares, double luck) =>
        Math.Max(0, Array.FindIndex(shares, share => (luck -= share) < 0));
}
