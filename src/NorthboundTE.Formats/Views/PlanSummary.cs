using System.Globalization;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Plans;
using NorthboundTE.Core.Settings;
using NorthboundTE.Core.Verification;
using NorthboundTE.Formats.Text;

namespace NorthboundTE.Formats.Views;

/// <summary>A figure of one state of the tables: its value, where it is found, and whether it is past its limit.</summary>
internal sealed record Reading(string Value, string Detail = "", bool Alarming = false);

internal sealed record Headline(string Label, Reading Before, Reading After);

/// <summary>What every view of a plan opens with, worked out and worded once.</summary>
internal sealed class PlanSummary(Plan plan)
{
    /// <summary>Against a bound below this, a ratio makes a trifle look like a calamity.</summary>
    private const double NearlyIdle = 0.1;

    private Network Network => plan.Current.Network;

    public string Method =>
        $"{Names.Printable(plan.Settings.Strategy)}{(plan.Settings.Solver == SolverChoice.Default ? "" : $" ({Wording.Word(plan.Settings.Solver)} solver)")}"
        + (plan.Settings.Delegate ? " with delegation" : "");

    public string Subject => Wording.Size(Network, plan.After.Flows);

    /// <summary>How far the busiest link is above the bound, as a share of the bound.</summary>
    public double? LoadGap => Gap(plan.After.MaxUtilization, plan.LoadBound);

    public double? TableGap => Gap(Fullest(plan.After).Share, plan.TableBound);

    public IEnumerable<string> Warnings =>
        plan.Current.Warnings.Concat(plan.Demands.Warnings).Concat(plan.Warnings).Distinct();

    public IEnumerable<Headline> Headlines
    {
        get
        {
            yield return Compare("Busiest link", figures =>
                new(
                    Units.Percent(figures.MaxUtilization),
                    figures is { BusiestLink: { } link, MaxUtilization: > 0 }
                        ? Names.Printable(Network.DescribeLink(link))
                        : "",
                    figures.MaxUtilization > 1
                )
            );
            yield return Compare("Fullest table", figures =>
                Fullest(figures) is ({ } @switch, var rules, var share)
                    ? new(
                        Units.Count(rules),
                        $"of {Units.Count(@switch.TableSize)}{(rules > 0 ? $" on {Names.Printable(@switch.Name)}" : "")}",
                        share > 1
                    )
                    : new("0")
            );
            yield return Compare("Rules in all", figures => new(Units.Count(figures.TotalRules)));
            yield return Compare("Flows counted", figures =>
                new(Units.Count(figures.ControlledFlows), $"of {Units.Count(figures.Flows)}")
            );
            if (plan.Before.UnroutedFlows + plan.After.UnroutedFlows > 0)
            {
                yield return Compare("Flows unrouted", figures => new(Units.Count(figures.UnroutedFlows)));
            }

            if (plan.Before.BoundsMissed + plan.After.BoundsMissed > 0)
            {
                yield return Compare("Bounds missed", figures =>
                    new(Units.Count(figures.BoundsMissed), Alarming: figures.BoundsMissed > 0)
                );
            }
        }
    }

    /// <summary>Labelled lines of prose, of which any label may have none.</summary>
    public IEnumerable<(string Label, IEnumerable<string> Lines, bool Alarming)> Remarks =>
        [
            ("Gap to the bound", Gaps, false),
            (
                "New flows",
                [
                    plan.Settings.NewFlows == NewFlows.Forward
                        ? "forwarded at once by default routes"
                        : "reported to the controller",
                ],
                false
            ),
            ("Assumed", Assumptions, false),
            ("Notes", plan.Notes, false),
            ("Warnings", Warnings, true),
        ];

    private IEnumerable<string> Gaps
    {
        get
        {
            if (plan.LoadBound is { } least and > 0)
            {
                yield return $"{Distance(plan.After.MaxUtilization, least)} on the busiest link: no routing gets it below {Units.Percent(least)}";
            }

            if (plan.TableBound is { } fewest and > 0)
            {
                yield return $"{Distance(Fullest(plan.After).Share, fewest)} on the fullest table: no placement gets it below {Units.Percent(fewest)} full";
            }
        }
    }

    public IEnumerable<string> Assumptions
    {
        get
        {
            if (Network.Links.Count(link => link.KnownCapacity is null) is > 0 and var links)
            {
                yield return $"a capacity of {Units.Rate(Link.AssumedCapacity)} on {Part(links, Network.Links.Count, "link")}";
            }

            if (Network.Switches.Count(@switch => @switch.KnownTableSize is null) is > 0 and var switches)
            {
                yield return $"a table size of {Units.Count(Switch.AssumedTableSize)} on {Part(switches, Network.Switches.Count, "switch")}";
            }

            if (plan.Before.UnroutedFlows + plan.After.UnroutedFlows > 0)
            {
                yield return "shortest paths for the load of unrouted flows";
            }

            static string Part(int some, int all, string noun) =>
                some == all ? $"every {noun}" : $"{Units.Count(some)} of {Units.Count(all, noun)}";
        }
    }

    /// <summary>As <c>12 to add, 1 to change, 0 to remove, in 2 stages</c>.</summary>
    public string Totals =>
        plan.ChangeCount == 0
            ? "No changes: the tables are as planned."
            : $"{Units.Count(Count(ChangeKind.Add))} to add, {Units.Count(Count(ChangeKind.Modify))} to change, {Units.Count(Count(ChangeKind.Remove))} to remove, "
                + $"in {Units.Count(plan.Stages.Count, "stage")}.";

    public static double? Gap(double? reached, double? bound) =>
        reached is null || !(bound > 0) ? null : Math.Max(0, (reached.Value / bound.Value) - 1);

    /// <summary>Rounded, since a solver's tolerance is no gap worth showing.</summary>
    public static string ShowGap(double gap) => Units.Percent(Math.Round(gap, 3));

    public int Count(ChangeKind kind) => plan.Stages.Sum(stage => stage.Changes.Count(change => change.Kind == kind));

    public string PathOf(Tunnel tunnel) =>
        string.Join(" -> ", tunnel.Path.Select(@switch => Names.Printable(Network.Switches[@switch].Name)));

    private static string Distance(double reached, double bound)
    {
        var (ratio, points) = (Math.Max(0, (reached / bound) - 1), Math.Round(100 * (reached - bound), 1));
        return bound >= NearlyIdle || ratio < 0.01 ? ShowGap(ratio)
            : points < 0.1 ? "under 0.1 points"
            : string.Create(CultureInfo.InvariantCulture, $"{points:0.0} points");
    }

    private Headline Compare(string label, Func<Figures, Reading> read) =>
        new(label, read(plan.Before), read(plan.After));

    /// <summary>By share, since a small table may be in more trouble than the one with most rules.</summary>
    private (Switch? Switch, int Rules, double Share) Fullest(Figures figures) =>
        Network
            .Switches.Zip(figures.RuleCounts, (@switch, rules) =>
                (Switch: (Switch?)@switch, Rules: rules, Share: (double)rules / Math.Max(1, @switch.TableSize))
            )
            .DefaultIfEmpty()
            .MaxBy(table => table.Share);
}
