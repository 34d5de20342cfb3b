using NorthboundTE.Strategies.Papers.Programs;
using NorthboundTE.Strategies.Passes;
using NorthboundTE.Strategies.Passes.Delegation.Choosing;
using NorthboundTE.Strategies.State.Delegations;

namespace NorthboundTE.Strategies.Papers.Delegation;

/// <summary>
/// The paper's two steps: each bottleneck selects ports to delegate throughout the horizon, and then all of them are
/// given neighbours.
/// </summary>
internal sealed class PublishedDelegation : ISolver<DelegationProblem, Schedule>
{
    public Schedule Solve(DelegationProblem problem) =>
        Schedule.ForHorizonOrPresent(problem, periods => Solve(problem, periods));

    private static Schedule Solve(DelegationProblem problem, int periods)
    {
        var options = problem.Options.Where(option => option.IsWholePort && option.IsOpenIn(periods - 1)).ToArray();
        var selected = new List<Template>();
        foreach (var @switch in problem.Bottlenecks.Where(Overflows))
        {
            var ofSwitch = options.Where(option => option.Origin == @switch);
            if (SelectTemplates(problem, @switch, ofSwitch, periods) is not { } templates)
            {
                return Schedule.None;
            }

            selected.AddRange(templates);
        }

        return AllocateRemotes(
            problem,
            selected,
            Array.FindAll(options, option => selected.Contains(option.Template)),
            periods
        );

        bool Overflows(int @switch) =>
            Enumerable.Range(0, periods).Any(period => problem.Undelegated(period).Spare(@switch) < 0);
    }

    /// <summary>
    /// DT-Select, equations 8 to 10: a knapsack with a dimension for each period. It knows nothing of the neighbours.
    /// </summary>
    private static Template[]? SelectTemplates(
        DelegationProblem problem,
        int @switch,
        IEnumerable<DetourOption> options,
        int periods
    )
    {
        var templates = options
            .OrderByDescending(option => option.IsInstalled)
            .ThenBy(option => option[0].Borrowed)
            .DistinctBy(option => option.Template)
            .ToArray();
        if (templates.Length == 0)
        {
            return null;
        }

        using var program = new LinearProgram("DT-Select", integer: true, templates.Length);
        var isSelected = Array.ConvertAll(templates, _ => program.Choice());
        for (var period = 0; period < periods; period++)
        {
            var freesEnough = program.AtLeast(
                problem.Backflows(period, @switch) - problem.Undelegated(period).Spare(@switch)
            );
            foreach (var (variable, template) in isSelected.Zip(templates))
            {
                freesEnough.SetCoefficient(variable, template[period].Freed);
            }
        }

        var costs = templates.Select(template => CostOf(template, problem.Costs, periods));
        if (!program.Minimise(isSelected.Zip(costs), problem.SoftDeadline))
        {
            return null;
        }

        return
        [
            .. templates
                .Where((_, index) => LinearProgram.IsChosen(isSelected[index]))
                .Select(option => option.Template),
        ];
    }

    /// <summary>Equations 13 to 17. To keep a template is to save the cost of ending it.</summary>
    private static double CostOf(DetourOption template, DelegationCosts costs, int periods)
    {
        var upkeep = Enumerable.Range(0, periods).Sum(period => costs.Upkeep(template, period));
        var moving = costs.Moving(template, period: 0);
        return upkeep + (template.IsInstalled ? -moving : costs.Table + moving);
    }

    /// <summary>
    /// RS-Alloc, equations 18 to 23. An assignment costs the writes that move a template to its remote switch, and on
    /// to another.
    /// </summary>
    private static Schedule AllocateRemotes(
        DelegationProblem problem,
        List<Template> selected,
        DetourOption[] options,
        int periods
    )
    {
        if (selected.Count == 0)
        {
            return new Schedule([.. Enumerable.Repeat(options, periods)]);
        }

        if (options.Length * periods > LinearProgram.MostIntegerVariables)
        {
            return Schedule.None;
        }

        using var program = new DetourProgram("RS-Alloc", problem, options, periods);
        program.RequireRemoteFor(selected);
        program.ChargeForStarting();
        return program.Solve();
    }
}
