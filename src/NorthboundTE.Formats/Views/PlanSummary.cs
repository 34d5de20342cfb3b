using System.Globalization;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Plans;
using NorthboundTE.Core.Settings;
using NorthboundTE.Core.Verification;
using NorthboundTE.Core.Verification.Cuts;
using NorthboundTE.Formats.Text;

namespace NorthboundTE.Formats.Views;

/// <summary>A figure of one state of the tables: its value, its place, and whether it is past its limit.</summary>
internal sealed record Reading(string Value, string Detail = "", bool Alarming = false)
{
    public static Reading Unknown { get; } = new("-");
}

/// <summary>One figure before and after the plan.</summary>
internal sealed record Headline(string Label, Reading Before, Reading After);

/// <summary>Lines of prose under one label. There may be none.</summary>
internal sealed record Remark(string Label, IEnumerable<string> Lines, bool Alarming = false);

/// <summary>The figures and remarks that every view of a plan opens with, worked out and worded once.</summary>
internal sealed class PlanSummary(Plan plan)
{
    /// <summary>As <c>hifi (paper solver) with delegation</c>.</summary>
    public string Method
    {
        get
        {
            var settings = plan.Settings;
            var solver = settings.Solver == SolverChoice.Default ? "" : $" ({Wording.Word(settings.Solver)} solver)";
            var delegation = settings.Delegate ? " with delegation" : "";
            return Names.Printable(settings.Strategy) + solver + delegation;
        }
    }

    public string Subject => Wording.Size(Network, plan.After.Flows);

    public double? LoadGap => Gap.Of(plan.After.MaxUtilization, plan.LoadBound);

    public double? TableGap => Gap.Of(FullestShareAfter, plan.TableBound);

    public IEnumerable<string> Warnings =>
        plan.Current.Warnings.Concat(plan.Demands.Warnings).Concat(plan.Warnings).Distinct();

    private Network Network => plan.Current.Network;

    private double FullestShareAfter => FullestTable(plan.After)?.Share ?? 0;

    private bool HasUnroutedFlows => plan.Before.UnroutedFlows + plan.After.UnroutedFlows > 0;

    public IEnumerable<Headline> Headlines()
    {
        yield return Compare("Busiest link", ReadBusiestLink);
        yield return Compare("Fullest table", ReadFullestTable);
        yield return Compare("Rules in all", figures => new Reading(Units.Count(figures.TotalRules)));
        yield return Compare("Flows counted", ReadCountedFlows);
        if (plan.Before.ExtraHops.Worst + plan.After.ExtraHops.Worst > 0)
        {
            yield return Compare("Extra hops", ReadExtraHops);
        }

        if (plan.Before.ExtraDelay?.Worst + plan.After.ExtraDelay?.Worst > 0)
        {
            yield return Compare("Extra delay", ReadExtraDelay);
        }

        if (plan.CutsAfter is { } cuts)
        {
            yield return new Headline("Cuts survived", ReadSurvivedCuts(plan.CutsBefore), ReadSurvivedCuts(cuts));
        }

        if (plan.CutsAfter?.Worst is { } worst)
        {
            yield return new Headline("After worst cut", ReadWorstCut(plan.CutsBefore?.Worst), ReadWorstCut(worst));
        }

        if (HasUnroutedFlows)
        {
            yield return Compare("Flows unrouted", figures => new Reading(Units.Count(figures.UnroutedFlows)));
        }

        if (plan.Before.BoundsMissed + plan.After.BoundsMissed > 0)
        {
            yield return Compare("Bounds missed", ReadMissedBounds);
        }
    }

    public IEnumerable<Remark> Remarks()
    {
        var forwardsNewFlows = plan.Settings.NewFlows == NewFlows.Forward;
        var newFlows = forwardsNewFlows ? "forwarded at once by default routes" : "reported to the controller";
        return
        [
            new("Gap to the bound", Gaps()),
            new("New flows", [newFlows]),
            new("Assumed", Assumptions()),
            new("Notes", plan.Notes),
            new("Warnings", Warnings, Alarming: true),
        ];
    }

    public IEnumerable<string> Assumptions()
    {
        var unknownCapacities = Network.Links.Count(link => link.KnownCapacity is null);
        if (unknownCapacities > 0)
        {
            var links = SomeOf(unknownCapacities, Network.Links.Count, "link");
            yield return $"a capacity of {Units.Rate(Link.AssumedCapacity)} on {links}";
        }

        var unknownSizes = Network.Switches.Count(@switch => @switch.KnownTableSize is null);
        if (unknownSizes > 0)
        {
            var switches = SomeOf(unknownSizes, Network.Switches.Count, "switch");
            yield return $"a table size of {Units.Count(Switch.AssumedTableSize)} on {switches}";
        }

        var unknownGroupSizes = Network.Switches.Count(@switch =>
            @switch is { KnownGroupTableSize: null, GroupTableSize: > 0 }
        );
        if (plan.CutsAfter is not null && unknownGroupSizes > 0)
        {
            var switches = SomeOf(unknownGroupSizes, Network.Switches.Count, "switch");
            yield return $"room for {Units.Count(Switch.AssumedGroupTableSize, "group")} on {switches}";
        }

        if (HasUnroutedFlows)
        {
            yield return "shortest paths for the load of unrouted flows";
        }
    }

    /// <summary>As <c>12 to add, 1 to change, 0 to remove, in 2 stages</c>.</summary>
    public string Totals()
    {
        if (plan.ChangeCount == 0)
        {
            return "No changes: the tables are as planned.";
        }

        var added = Units.Count(CountOf(ChangeKind.Add));
        var changed = Units.Count(CountOf(ChangeKind.Modify));
        var removed = Units.Count(CountOf(ChangeKind.Remove));
        var stages = Units.Count(plan.Stages.Count, "stage");
        return $"{added} to add, {changed} to change, {removed} to remove{GroupTotals()}, in {stages}.";
    }

    public string PathOf(Tunnel tunnel) =>
        string.Join(" -> ", tunnel.Path.Select(@switch => Names.Printable(Network.Switches[@switch].Name)));

    private static string SomeOf(int some, int all, string noun) =>
        some == all ? $"every {noun}" : $"{Units.Count(some)} of {Units.Count(all, noun)}";

    private static Reading ReadCountedFlows(Figures figures) =>
        new(Units.Count(figures.ControlledFlows), $"of {Units.Count(figures.Flows)}");

    private static Reading ReadExtraHops(Figures figures)
    {
        var (mean, worst) = figures.ExtraHops;
        return new Reading(
            mean.ToString("0.00", CultureInfo.InvariantCulture),
            $"on average, {Units.Count((long)worst)} at worst"
        );
    }

    private static Reading ReadExtraDelay(Figures figures)
    {
        var (mean, worst) = figures.ExtraDelay.GetValueOrDefault();
        return new Reading(Units.Duration(mean), $"on average, {Units.Duration(worst)} at worst");
    }

    private static Reading ReadMissedBounds(Figures figures) =>
        new(Units.Count(figures.BoundsMissed), Alarming: figures.BoundsMissed > 0);

    private static Reading ReadSurvivedCuts(CutFigures? cuts) =>
        cuts is null
            ? Reading.Unknown
            : new(Units.Count(cuts.Survived), $"of {Units.Count(cuts.Cables)}", cuts.Survived < cuts.Cables);

    /// <summary>The load of the busiest link while that cable is cut.</summary>
    private Reading ReadWorstCut(Cut? cut)
    {
        if (cut is null)
        {
            return Reading.Unknown;
        }

        var port = Network.Describe(Network.Links[cut.Link].From);
        var place = cut is { BusiestLink: { } busiest, MaxUtilization: > 0 }
            ? $"{Network.DescribeLink(busiest)}, {port} cut"
            : "";
        return new Reading(Units.Percent(cut.MaxUtilization), Names.Printable(place), cut.MaxUtilization > 1);
    }

    private Reading ReadBusiestLink(Figures figures)
    {
        var link = figures is { BusiestLink: { } busiest, MaxUtilization: > 0 } ? Network.DescribeLink(busiest) : "";
        var isOverloaded = figures.MaxUtilization > 1;
        return new Reading(Units.Percent(figures.MaxUtilization), Names.Printable(link), isOverloaded);
    }

    private Reading ReadFullestTable(Figures figures)
    {
        if (FullestTable(figures) is not { } table)
        {
            return new Reading("0");
        }

        var size = Units.Count(table.Switch.TableSize);
        var place = table.Rules > 0 ? $" on {Names.Printable(table.Switch.Name)}" : "";
        return new Reading(Units.Count(table.Rules), $"of {size}{place}", Alarming: table.Share > 1);
    }

    private IEnumerable<string> Gaps()
    {
        if (plan.LoadBound is { } loadBound && loadBound > 0)
        {
            var gap = Gap.Describe(plan.After.MaxUtilization, loadBound);
            yield return $"{gap} on the busiest link: no routing gets it below {Units.Percent(loadBound)}";
        }

        if (plan.TableBound is { } tableBound && tableBound > 0)
        {
            var gap = Gap.Describe(FullestShareAfter, tableBound);
            yield return $"{gap} on the fullest table: no placement gets it below {Units.Percent(tableBound)} full";
        }
    }

    private string GroupTotals()
    {
        var changes = plan.Stages.SelectMany(stage => stage.GroupChanges).ToArray();
        if (changes.Length == 0)
        {
            return "";
        }

        var added = changes.Count(change => change.Kind == ChangeKind.Add);
        return $"; {Units.Count(added, "group")} to add, {Units.Count(changes.Length - added)} to remove";
    }

    private int CountOf(ChangeKind kind) =>
        plan.Stages.Sum(stage => stage.Changes.Count(change => change.Kind == kind));

    private Headline Compare(string label, Func<Figures, Reading> read) =>
        new(label, read(plan.Before), read(plan.After));

    /// <summary>By share, since a small table may be in more trouble than the one with most rules.</summary>
    private TableUsage? FullestTable(Figures figures) => TableUsage.Of(Network, figures).MaxBy(table => table.Share);
}
