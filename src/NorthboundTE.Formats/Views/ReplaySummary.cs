using System.Globalization;
using NorthboundTE.Core.Replay;
using NorthboundTE.Formats.Text;

namespace NorthboundTE.Formats.Views;

/// <summary>The figures and remarks that every view of a replay shows, worked out and worded once.</summary>
internal sealed class ReplaySummary
{
    /// <summary>Enough to show why plans were refused. The list of cycles has every refusal.</summary>
    private const int MostRefusalsListed = 5;

    private readonly ReplayResult _replay;
    private readonly PlanSummary _firstPlan;

    public ReplaySummary(ReplayResult replay)
    {
        var cycles = replay.Cycles;
        _replay = replay;

        // The tables before the first plan are not judged, so nothing is assumed of their flows.
        _firstPlan = new PlanSummary(replay.FirstPlan with { Before = replay.FirstPlan.After });
        Ours = new ReplayRouting(replay.FirstPlan.Settings.Strategy, cycles, cycle => cycle.Load)
        {
            Changes = Spread.Of(cycles.Where(cycle => !cycle.IsInstall).Select(cycle => (double)cycle.Changes)),
        };
        Routings =
        [
            Ours,
            new ReplayRouting("ecmp", cycles, cycle => cycle.EcmpLoad),
            new ReplayRouting("optimum", cycles, cycle => cycle.OptimalLoad),
        ];
    }

    public static IReadOnlyList<string> Headings { get; } =
    ["busiest link", "mean", "95th percentile", "worst", "times the optimum", "worst at"];

    public ReplayRouting Ours { get; }

    /// <summary>Ours, ECMP and the optimum.</summary>
    public IReadOnlyList<ReplayRouting> Routings { get; }

    public string Title => $"Replay of {Units.Count(Cycles.Count + 1, "interval")} with {_firstPlan.Method}";

    public string Subject
    {
        get
        {
            var size = Wording.Size(_replay.FirstPlan.Current.Network);
            return _replay.Scale == 1 ? size : $"{size}; rates times {Numbers.Write(_replay.Scale)}";
        }
    }

    public int RefusedCycles => Cycles.Count(cycle => cycle.Refusal is not null);

    /// <summary>The changes of the plan that filled empty tables, if one did.</summary>
    public int? InstallChanges => Cycles.FirstOrDefault(cycle => cycle.IsInstall)?.Changes;

    public IEnumerable<string> Assumptions => _firstPlan.Assumptions();

    private IReadOnlyList<ReplayCycle> Cycles => _replay.Cycles;

    public static string Percent(double? load) => load is { } known ? Units.Percent(known) : "-";

    /// <summary>A routing's row under the <see cref="Headings"/>.</summary>
    public static string[] Cells(ReplayRouting routing) =>
        [
            routing.Name,
            Percent(routing.Load?.Mean),
            Percent(routing.Load?.Percentile95),
            Percent(routing.Load?.Worst),
            routing.TimesOptimum?.ToString("0.00", CultureInfo.InvariantCulture) ?? "-",
            routing.WorstAt ?? "-",
        ];

    public IEnumerable<Remark> Remarks()
    {
        Remark[] remarks =
        [
            new("Changes a cycle", Changes()),
            new("First install", Install()),
            new("Refused", Refusals(), Alarming: true),
            new("Flows unrouted", UnroutedFlows(), Alarming: true),
            new("Bounds missed", CountOfFlows(cycle => cycle.BoundsMissed), Alarming: true),
            new("Intervals", [$"{Cycles[0].PlannedOn} to {Cycles[^1].JudgedOn}; each plan is judged on the next"]),
            new("ECMP", [$"on {_replay.EcmpMetric}"]),
            new("Assumed", Assumptions),
            new("Warnings", _replay.Warnings, Alarming: true),
        ];
        return remarks.Where(remark => remark.Lines.Any());
    }

    private IEnumerable<string> Changes()
    {
        if (Ours.Changes is not { } changes)
        {
            yield break;
        }

        var mean = changes.Mean.ToString("N1", CultureInfo.InvariantCulture);
        var percentile = Units.Count((long)changes.Percentile95);
        var most = Units.Count((long)changes.Worst);
        var counted = Cycles.Where(cycle => !cycle.IsInstall).ToArray();
        var unchanged = Units.Count(counted.Count(cycle => cycle.Changes == 0));
        yield return $"mean {mean}, 95th percentile {percentile}, most {most}; "
            + $"none in {unchanged} of {Units.Count(counted.Length, "cycle")}";
    }

    private string[] Install() =>
        InstallChanges is { } changes ? [$"{Units.Count(changes, "change")}, which are counted apart"] : [];

    private string[] UnroutedFlows()
    {
        var counts = CountOfFlows(cycle => cycle.UnroutedFlows).ToArray();
        return counts.Length == 0 ? [] : [.. counts, "their load is put on shortest paths"];
    }

    private IEnumerable<string> Refusals()
    {
        if (RefusedCycles == 0)
        {
            yield break;
        }

        yield return $"{Units.Count(RefusedCycles)} of {Units.Count(Cycles.Count, "plan")}; the earlier rules stayed";
        foreach (var cycle in Cycles.Where(cycle => cycle.Refusal is not null).Take(MostRefusalsListed))
        {
            yield return $"at {cycle.PlannedOn}: {cycle.Refusal}";
        }
    }

    private IEnumerable<string> CountOfFlows(Func<ReplayCycle, int> countIn)
    {
        var intervals = Cycles.Count(cycle => countIn(cycle) > 0);
        if (intervals > 0)
        {
            var worst = Cycles.MaxBy(countIn)!;
            var most = Units.Count(countIn(worst), "flow");
            yield return $"in {Units.Count(intervals, "interval")}; at most {most}, at {worst.JudgedOn}";
        }
    }
}
