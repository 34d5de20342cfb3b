using NorthboundTE.Core;
using NorthboundTE.Core.Replay;
using NorthboundTE.Core.Settings;
using NorthboundTE.Formats.Topologies;
using NorthboundTE.Formats.Traffic;
using NorthboundTE.Formats.Views;
using NorthboundTE.Strategies.Replay;

namespace NorthboundTE.Benchmarks.Papers;

/// <summary><c>nbte replay</c> on six hours of Abilene's measured traffic.</summary>
internal static class AbileneExperiment
{
    /// <summary>The least whole factor at which ECMP's busiest link is overloaded on average.</summary>
    private const int Overload = 14;

    /// <summary>The six hours, repeated so often, make a week.</summary>
    private const int RepeatsInWeek = 28;

    private static readonly Variant AsRecorded = new("as recorded", Scale: 1, new PlanSettings());
    private static readonly Variant Overloaded = new($"--scale {Overload}", Overload, new PlanSettings());

    private static readonly Variant[] Variants =
    [
        AsRecorded,
        Overloaded,
        Overloaded.With("--min-gain 5%", new PlanSettings { MinGain = 0.05 }),
        Overloaded.With("--protect links", new PlanSettings { Protect = Protection.Links }),
        Overloaded.With("--strategy hybrid", new PlanSettings { Strategy = "hybrid" }),
    ];

    public static void Run(TextWriter output)
    {
        foreach (var variant in Variants)
        {
            output.WriteLine($"\n### Abilene: {variant.Name}\n");
            ReplayText.Write(output, Replay(variant, repeats: 1), listCycles: false, colour: false);
        }
    }

    public static void TimeWeek(TextWriter output)
    {
        foreach (var variant in new[] { AsRecorded, Overloaded })
        {
            var start = Environment.CpuUsage.TotalTime;
            var cycles = Replay(variant, RepeatsInWeek).Cycles.Count;
            var time = Environment.CpuUsage.TotalTime - start;
            output.WriteLine($"Abilene, {variant.Name}: {cycles} cycles in {time.TotalSeconds:F0} s of processor time");
        }
    }

    private static ReplayResult Replay(Variant variant, int repeats)
    {
        var network = TopologyFile.Read(Inputs.PublicData("sndlib", "abilene.xml")).Network;
        var series = DemandSeries.Open(Inputs.PublicData("sndlib", "abilene-5min"), network);
        var intervals = Enumerable
            .Repeat(series, repeats)
            .SelectMany(repeat => repeat.Intervals)
            .Select(interval => (interval.Label, interval.Demands));
        var options = new ReplayOptions { Scale = variant.Scale };
        return Replayer.Run(Snapshot.Of(network), intervals, variant.Settings, options);
    }

    private sealed record Variant(string Name, double Scale, PlanSettings Settings)
    {
        public Variant With(string option, PlanSettings settings) => new($"{Name} {option}", Scale, settings);
    }
}
