using Google.OrTools.LinearSolver;
using NorthboundTE.Strategies.Programs;
using NorthboundTE.Strategies.Routing;

namespace NorthboundTE.Strategies.Qos;

/// <summary>
/// Path selection (equations 6 to 8) and rule placement (equation 9) as one integer program over candidate paths:
/// first no link over capacity, then the most flows within their bounds, then the most counted, and last the fewest rules.
/// </summary>
internal sealed class QosProgram(Tables tables, BoundedPathFinder finder)
{
    /// <summary>Candidates of each kind: by hops, and by delay.</summary>
    private const int PathsPerFlow = 6;

    private readonly Workload _workload = tables.Workload;
    private readonly PathFinder _shortest = new(tables.Graph);

    /// <summary>Seats every flow, unless there is no solution, and returns any caveats.</summary>
    public IEnumerable<string> Apply()
    {
        var candidates = Enumerable
            .Range(0, _workload.Count)
            .Take(LinearProgram.MostIntegerVariables + 1)
            .Select(Candidates)
            .ToArray();
        using var program = new LinearProgram("the QoS program", integer: true, candidates.Sum(paths => paths.Length));
        var options = candidates.Select((paths, flow) => OnePath(program, flow, paths)).ToArray();
        var counters = options.Select(choices => CounterOnPath(program, choices)).ToArray();
        var all = options.SelectMany(choices => choices).ToArray();
        var overloads = LinksWithinCapacity(program, all);
        TablesWithinRoom(program, all, counters);

        // Each aim outweighs all that follow it together.
        var (bound, rule) = (
            _workload.Count + 1.0,
            1.0 / (1 + options.Sum(choices => choices.Max(option => option.Steering.Length) + 1))
        );
        var objective = all.Select(option =>
                (
                    option.Taken,
                    (IsLate(option) ? bound : 0) - (IsCounted(option) ? 1 : 0) + (rule * option.Steering.Length)
                )
            )
            .Concat(counters.SelectMany(places => places.Values).Select(counter => (counter, rule - 1)))
            .Concat(overloads.Select(overload => (overload, 1e3 * bound)));
        if (!program.Minimise(objective, tables.Problem.Hurry))
        {
            return [$"{program.Name} found no placement that fits, so flows were placed one by one"];
        }

        foreach (var option in all.Where(option => option.Taken.SolutionValue() > 0.5))
        {
            tables.Route(option.Flow, option.Path);
        }

        return program.Caveats();
    }

    private bool IsLate(Option option) => !finder.Allows(tables.Problem.Flows[option.Flow].Terms, option.Path);

    private bool IsCounted(Option option) => _workload.MustControl[option.Flow] && option.Steering.Length > 0;

    private int[][] Candidates(int flow)
    {
        var (from, to, terms, usual) = (
            _workload.Ingress[flow],
            _workload.Egress(flow),
            tables.Problem.Flows[flow].Terms,
            tables.UsualPath(flow)
        );
        if (!_workload.MayMove(flow))
        {
            return [usual];
        }

        var leanest = finder.Cheapest(from, to, terms, (arrival, link) =>
            tables.NeedsRule(flow, tables.Graph.From[link], arrival, link) ? 1 : 1e-3
        );
        var others = _shortest
            .InOrder(from, to, _ => 1)
            .Take(PathsPerFlow)
            .Concat(_shortest.InOrder(from, to, link => finder.Delays[link] + 1e-9).Take(PathsPerFlow));
        return
        [
            .. others
                .Where(path => finder.Allows(terms, path))
                .Prepend(leanest ?? usual)
                .Prepend(usual)
                .Distinct(PathComparer.Instance),
        ];
    }

    /// <summary>Each flow takes exactly one of its paths.</summary>
    private Option[] OnePath(LinearProgram program, int flow, int[][] paths)
    {
        var (options, whole) = (
            Array.ConvertAll(paths, path => new Option(flow, path, tables.Steering(flow, path), program.Choice())),
            program.Exactly(1)
        );
        Array.ForEach(options, option => whole.SetCoefficient(option.Taken, 1));
        return options;
    }

    /// <summary>A flow may have one counter, on its path, if that path needs no exact rule anyway.</summary>
    private Dictionary<int, Variable> CounterOnPath(LinearProgram program, Option[] options)
    {
        var (places, atMostOne) = (new Dictionary<int, Variable>(), program.AtMost(1));
        var unruled = options.Where(option => _workload.MustControl[option.Flow] && option.Steering.Length == 0);
        foreach (
            var passing in unruled
                .SelectMany(option => tables.SwitchesOn(option.Flow, option.Path).Select(at => (At: at, option.Taken)))
                .GroupBy(pair => pair.At, pair => pair.Taken)
        )
        {
            var onPath = program.AtMost(0);
            onPath.SetCoefficient(places[passing.Key] = program.Choice(), 1);
            atMostOne.SetCoefficient(places[passing.Key], 1);
            passing.ToList().ForEach(taken => onPath.SetCoefficient(taken, -1));
        }

        return places;
    }

    /// <summary>The flows on each link fit its capacity, but for an overload that is returned, as a share of it.</summary>
    private Variable[] LinksWithinCapacity(LinearProgram program, Option[] options) =>
        [
            .. options
                .SelectMany(option => option.Path.Select(link => (Link: link, Option: option)))
                .GroupBy(pair => pair.Link, pair => pair.Option)
                .Select(users =>
                {
                    var capacity = tables.Graph.Capacity[users.Key];
                    var (fits, overload) = (
                        program.AtMost(1 - (tables.Load[users.Key] / capacity)),
                        program.Quantity()
                    );
                    fits.SetCoefficient(overload, -1);
                    users
                        .ToList()
                        .ForEach(option =>
                            fits.SetCoefficient(option.Taken, tables.Problem.Flows[option.Flow].Rate / capacity)
                        );
                    return overload;
                }),
        ];

    /// <summary>The exact rules on each switch fit in the entries that default routes leave.</summary>
    private void TablesWithinRoom(LinearProgram program, Option[] options, Dictionary<int, Variable>[] counters)
    {
        var room = Enumerable
            .Range(0, tables.Graph.SwitchCount)
            .Select(at => program.AtMost(tables.Spare(at)))
            .ToArray();
        var rules = options
            .SelectMany(option => option.Steering.Select(at => KeyValuePair.Create(at, option.Taken)))
            .Concat(counters.SelectMany(places => places));
        foreach (var (at, rule) in rules)
        {
            room[at].SetCoefficient(rule, 1);
        }
    }

    private sealed record Option(int Flow, int[] Path, int[] Steering, Variable Taken);
}
