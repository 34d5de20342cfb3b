using Google.OrTools.LinearSolver;
using NorthboundTE.Strategies.Papers.Programs;
using NorthboundTE.Strategies.Passes;
using NorthboundTE.Strategies.Passes.Bounds;
using NorthboundTE.Strategies.Paths;
using NorthboundTE.Strategies.State;

namespace NorthboundTE.Strategies.Papers.FlowStat;

/// <summary>Places every flow of a state by a <see cref="QosProgram"/>, unless that has no solution.</summary>
internal sealed class QosProgramSolver : ISolver<RoutingState, RoutingState>
{
    public RoutingState Solve(RoutingState state)
    {
        if (state.Workload.Count > 0)
        {
            new QosProgram(state).PlaceFlows();
        }

        return state;
    }
}

/// <summary>
/// Path selection (equations 6 to 8) and rule placement (equation 9) as one integer program over candidate paths. Its
/// aims, in order: no link over capacity, most flows within their bounds, most flows counted, and fewest rules.
/// </summary>
internal sealed class QosProgram(RoutingState state)
{
    /// <summary>Candidates of each kind: by hops, and by delay.</summary>
    private const int PathsPerFlow = 6;

    /// <summary>Among paths with as many rules, the shortest is the candidate.</summary>
    private const double HopCost = 1e-3;

    /// <summary>Among paths with the same delay, the shortest comes first.</summary>
    private const double HopDelay = 1e-9;

    /// <summary>A link overloaded by a thousandth of its capacity weighs as much as a late flow.</summary>
    private const double OverloadWeight = 1e3;

    private readonly Workload _workload = state.Workload;
    private readonly Graph _graph = state.Workload.Graph;

    public void PlaceFlows()
    {
        // With more flows than it may have variables, the program is refused before all their paths are searched.
        var candidates = _workload.AllFlows.Take(LinearProgram.MostIntegerVariables + 1).Select(Candidates).ToArray();
        using var program = new LinearProgram("the QoS program", integer: true, candidates.Sum(paths => paths.Length));
        var optionsByFlow = candidates.Select((paths, flow) => TakeOnePath(program, flow, paths)).ToArray();
        var counters = optionsByFlow.SelectMany(ofFlow => AllowOneCounter(program, ofFlow)).ToArray();
        var options = optionsByFlow.SelectMany(ofFlow => ofFlow).ToArray();
        var overloads = KeepLinksWithinCapacity(program, options);
        KeepTablesWithinRoom(program, options, counters);

        if (!program.Minimise(Objective(optionsByFlow, counters, overloads), state.Problem.SoftDeadline))
        {
            state.Findings.Notes.Add($"{program.Name} found no placement that fits, so flows were placed one by one");
            return;
        }

        foreach (var option in options.Where(option => LinearProgram.IsChosen(option.IsTaken)))
        {
            state.Place(option.Flow, option.Path);
        }

        state.Findings.Notes.AddRange(program.Caveats());
    }

    // A counted flow is worth 1, and each aim outweighs all that follow it together.
    private IEnumerable<(Variable Variable, double Cost)> Objective(
        PathOption[][] optionsByFlow,
        Counter[] counters,
        List<Variable> overloads
    )
    {
        var lateCost = _workload.Count + 1.0;
        var mostRules = optionsByFlow.Sum(options => options.Max(option => option.Rules.Length) + 1);
        var ruleCost = 1.0 / (1 + mostRules);
        foreach (var option in optionsByFlow.SelectMany(options => options))
        {
            var lateness = _workload.IsWithinBounds(option.Flow, option.Path) ? 0 : lateCost;
            var counting = _workload.MustCount[option.Flow] && option.Rules.Length > 0 ? 1 : 0;
            yield return (option.IsTaken, lateness - counting + (ruleCost * option.Rules.Length));
        }

        foreach (var counter in counters)
        {
            yield return (counter.IsPlaced, ruleCost - 1);
        }

        foreach (var overload in overloads)
        {
            yield return (overload, OverloadWeight * lateCost);
        }
    }

    private int[][] Candidates(int flow)
    {
        var usual = state.UsualPath(flow);
        if (!_workload.MayMove(flow))
        {
            return [usual];
        }

        var finder = _workload.Finder;
        var ingress = _workload.Ingress[flow];
        var egress = _workload.Egress(flow);
        var fewestRules = finder.CheapestWithin(state.Problem.Flows[flow].Terms, ingress, egress, RuleCost);
        var shortest = finder.InOrder(ingress, egress, _ => 1).Take(PathsPerFlow);
        var quickest = finder.InOrder(ingress, egress, link => _graph.Delay[link] + HopDelay).Take(PathsPerFlow);
        var withinBounds = shortest.Concat(quickest).Where(path => _workload.IsWithinBounds(flow, path));
        int[][] all = [usual, fewestRules ?? usual, .. withinBounds];
        return [.. all.Distinct(PathComparer.Instance)];

        double RuleCost(int arrival, int link) => state.NeedsRule(flow, _graph.From[link], arrival, link) ? 1 : HopCost;
    }

    /// <summary>Each flow takes exactly one of its paths.</summary>
    private PathOption[] TakeOnePath(LinearProgram program, int flow, int[][] paths)
    {
        var choices = program.OneOf(paths.Length);
        return
        [
            .. paths.Zip(choices, (path, choice) =>
                new PathOption(flow, path, [.. state.RulesFor(flow, path)], choice)
            ),
        ];
    }

    /// <summary>A flow may have one counter, on its path, if that path needs no rule anyway.</summary>
    private List<Counter> AllowOneCounter(LinearProgram program, PathOption[] options)
    {
        var atMostOne = program.AtMost(1);
        var pathsBySwitch =
            from option in options
            where _workload.MustCount[option.Flow] && option.Rules.Length == 0
            from @switch in _workload.SwitchesOn(option.Flow, option.Path)
            group option.IsTaken by @switch;
        var counters = new List<Counter>();
        foreach (var paths in pathsBySwitch)
        {
            var onlyOnPath = program.AtMost(0);
            var counter = new Counter(paths.Key, program.Choice());
            onlyOnPath.SetCoefficient(counter.IsPlaced, 1);
            atMostOne.SetCoefficient(counter.IsPlaced, 1);
            foreach (var isTaken in paths)
            {
                onlyOnPath.SetCoefficient(isTaken, -1);
            }

            counters.Add(counter);
        }

        return counters;
    }

    /// <summary>
    /// The flows on each link fit its capacity, but for an overload that is returned, as a share of it.
    /// </summary>
    private List<Variable> KeepLinksWithinCapacity(LinearProgram program, PathOption[] options)
    {
        var overloads = new List<Variable>();
        var optionsByLink = from option in options from link in option.Path group option by link;
        foreach (var crossing in optionsByLink)
        {
            var fits = program.AtMost(1 - state.Ledger.Utilization(crossing.Key));
            var overload = program.Quantity();
            fits.SetCoefficient(overload, -1);
            foreach (var option in crossing)
            {
                fits.SetCoefficient(
                    option.IsTaken,
                    state.Problem.Flows[option.Flow].Rate / _graph.Capacity[crossing.Key]
                );
            }

            overloads.Add(overload);
        }

        return overloads;
    }

    /// <summary>The flow rules on each switch fit in the entries that default routes leave.</summary>
    private void KeepTablesWithinRoom(LinearProgram program, PathOption[] options, Counter[] counters)
    {
        var tables = _graph.Switches.Select(@switch => program.AtMost(state.Ledger.Spare(@switch))).ToArray();
        foreach (var option in options)
        {
            foreach (var @switch in option.Rules)
            {
                tables[@switch].SetCoefficient(option.IsTaken, 1);
            }
        }

        foreach (var counter in counters)
        {
            tables[counter.Switch].SetCoefficient(counter.IsPlaced, 1);
        }
    }

    /// <param name="Rules">The switches on which the path needs rules.</param>
    private sealed record PathOption(int Flow, int[] Path, int[] Rules, Variable IsTaken);

    private sealed record Counter(int Switch, Variable IsPlaced);
}
