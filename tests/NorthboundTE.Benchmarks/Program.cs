using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Engines;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.Emit;
using NorthboundTE.Benchmarks.Papers;
using NorthboundTE.Benchmarks.Speed;

// With no argument, everything; else the experiments and benchmarks that the arguments name.
(string Name, Action Run)[] work =
[
    ("hifi", () => HifiExperiment.Run(Console.Out)),
    ("hybrid", () => HybridExperiment.Run(Console.Out)),
    ("qos", () => QosExperiment.Run(Console.Out)),
    ("tunnels", () => TunnelsExperiment.Run(Console.Out)),
    ("delegation", () => DelegationExperiment.Run(Console.Out)),
    ("backbone", () => Measure<BackboneBalancing>(warmups: 0)),
    ("placement", () => Measure<ControlPointPlacement>(warmups: 10)),
    ("repair", () => Measure<LinkRepair>(warmups: 2)),
    ("growth", () => Measure<Growth>(warmups: 0)),
    ("reading", () => Measure<RuleReading>(warmups: 2)),
];

if (args.Except(work.Select(item => item.Name)).FirstOrDefault() is { } unknown)
{
    Console.Error.WriteLine(
        $"There is no '{unknown}'; choose from {string.Join(", ", work.Select(item => item.Name))}."
    );
    return 1;
}

foreach (var item in work.Where(item => args.Length == 0 || args.Contains(item.Name)))
{
    item.Run();
}

return 0;

// Each call takes from a tenth of a second to a minute, so a few of them say enough.
static void Measure<T>(int warmups) =>
    BenchmarkRunner.Run<T>(
        DefaultConfig.Instance.AddJob(
            Job.Default.WithStrategy(RunStrategy.Monitoring)
                .WithWarmupCount(warmups)
                .WithIterationCount(3)
                .WithToolchain(new InProcessEmitToolchain(TimeSpan.FromHours(1), logOutput: true))
        )
    );
