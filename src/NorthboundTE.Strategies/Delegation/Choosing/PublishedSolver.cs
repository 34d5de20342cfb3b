using NorthboundTE.Strategies.Delegation.Detours;
using NorthboundTE.Strategies.Programs;

namespace NorthboundTE.Strategies.Delegation.Choosing;

/// <summary>The paper's two steps: each bottleneck selects ports to delegate throughout the horizon, and then all of them are given neighbours.</summary>
internal static class PublishedSolver
{
    public static Schedule Choose(Outlook outlook) => Schedule.ForHorizonOrPresent(outlook, Choose);

    private static Schedule Choose(Outlook outlook, int periods)
    {
        var options = outlook
            .Options.Where(option => option.IsWholePort && option.IsOpenIn(periods - 1))
            .ToLookup(option => option.Detour.Origin);
        var selected = new List<Template>();
        foreach (var at in outlook.Bottlenecks.Where(at => outlook.Spare.Take(periods).Any(spare => spare[at] < 0)))
        {
            if (SelectTemplates(outlook, at, options[at], periods) is not { } templates)
            {
                return Schedule.None;
            }

            selected.AddRange(templates);
        }

        return AllocateRemotes(
            outlook,
            selected,
            [.. options.SelectMany(peers => peers).Where(option => selected.Contains(option.Detour.Template))],
            periods
        );
    }

    /// <summary>DT-Select, equations 8 to 10: a knapsack with a dimension for each period. It knows nothing of the neighbours.</summary>
    private static Template[]? SelectTemplates(Outlook outlook, int at, IEnumerable<Option> options, int periods)
    {
        var templates = options
            .OrderByDescending(option => option.IsInstalled)
            .ThenBy(option => option[0].Borrowed)
            .DistinctBy(option => option.Detour.Template)
            .ToArray();
        if (templates.Length == 0)
        {
            return null;
        }

        using var program = new LinearProgram("DT-Select", integer: true, templates.Length);
        var selected = Array.ConvertAll(templates, _ => program.Choice());
        for (var period = 0; period < periods; period++)
        {
            FreeEnoughEntries(period);
        }

        return program.Minimise(
            selected.Zip(templates, (variable, template) => (variable, CostOf(template, outlook.Costs, periods))),
            outlook.Hurry
        )
            ?
            [
                .. templates
                    .Where((_, index) => selected[index].SolutionValue() > 0.5)
                    .Select(option => option.Detour.Template),
            ]
            : null;

        void FreeEnoughEntries(int period)
        {
            var freed = program.AtLeast(outlook.Backflows(period, at) - outlook.Spare[period][at]);
            foreach (var (variable, template) in selected.Zip(templates))
            {
                freed.SetCoefficient(variable, template[period].Freed);
            }
        }
    }

    /// <summary>Equations 13 to 17. To keep a template is to save the cost of ending it.</summary>
    private static double CostOf(Option template, Costs costs, int periods) =>
        Enumerable.Range(0, periods).Sum(period => costs.Upkeep(template, period))
        + (template.IsInstalled ? -costs.Moving(template, 0) : costs.Table + costs.Moving(template, 0));

    /// <summary>RS-Alloc, equations 18 to 23. An assignment costs the writes that move a template to its remote switch, and on to another.</summary>
    private static Schedule AllocateRemotes(Outlook outlook, List<Template> selected, Option[] options, int periods)
    {
        if (selected.Count == 0)
        {
            return new Schedule([.. Enumerable.Repeat(options, periods)]);
        }

        if (options.Length * periods > LinearProgram.MostIntegerVariables)
        {
            return Schedule.None;
        }

        using var program = new DetourProgram("RS-Alloc", outlook, options, periods);
        program.RequireRemoteFor(selected);
        program.ChargeForStarting();
        return program.Solve();
    }
}
