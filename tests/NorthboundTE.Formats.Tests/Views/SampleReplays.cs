using NorthboundTE.Core.Replay;

namespace NorthboundTE.Formats.Tests.Views;

/// <summary>Replays made up without a planner.</summary>
internal static class SampleReplays
{
    /// <summary>An install, a refused plan that leaves an overload, and a plan before an idle interval.</summary>
    /// <param name="worstLabel">The label of the overloaded interval.</param>
    public static ReplayResult Small(string worstLabel = "noon")
    {
        var install = Cycle("dawn", "morning", load: 0.5, ecmp: 0.8, optimum: 0.4) with
        {
            PromisedLoad = 0.45,
            Changes = 100,
            IsInstall = true,
        };
        var refused = Cycle("morning", worstLabel, load: 1.3, ecmp: 1, optimum: 0.8) with
        {
            BusiestLink = 0,
            UnroutedFlows = 2,
            Refusal = "east is full",
        };
        var idle = Cycle(worstLabel, "night", load: 0, ecmp: 0, optimum: 0) with { PromisedLoad = 0.9, Changes = 7 };
        return Of([install, refused, idle]) with { Scale = 2.5, Warnings = ["west is slow"] };
    }

    /// <summary>The load of cycle n is n thousandths, and no optimum is known.</summary>
    public static ReplayResult Rising(int cycles)
    {
        var numbers = Enumerable.Range(1, cycles);
        return Of([.. numbers.Select(n => Cycle($"{n - 1}", $"{n}", load: n / 1000.0, ecmp: 0, optimum: null))]);
    }

    private static ReplayResult Of(ReplayCycle[] cycles) => new(SamplePlans.Small(), cycles, "inverse capacity");

    private static ReplayCycle Cycle(string plannedOn, string judgedOn, double load, double ecmp, double? optimum) =>
        new(plannedOn, judgedOn)
        {
            Load = load,
            EcmpLoad = ecmp,
            OptimalLoad = optimum,
        };
}
