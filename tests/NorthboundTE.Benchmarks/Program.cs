using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Engines;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.Emit;
using NorthboundTE.Benchmarks.Papers;
using NorthboundTE.Benchmarks.Papers.Delegation;
using NorthboundTE.Benchmarks.Speed;

// With no argument, everything; else the experiments and benchmarks that the arguments name.
(string Name, Action Run)[] parts =
[
    ("hifi", () => HifiExperiment.Run(Console.Out)),
    ("hybrid", () => HybridExperiment.RunBackbones(Console.Out)),
    ("hybrid-small", () => HybridExperiment.RunSmallTables(Console.Out)),
    ("hyperx", () => HybridExperiment.RunHyperX(Console.Out)),
    ("default-plan", () => DefaultPlanExperiment.Run(Console.Out)),
    ("abilene", () => AbileneExperiment.Run(Console.Out)),
    ("abilene-week", () => AbileneExperiment.TimeWeek(Console.Out)),
    ("qos", () => QosExperiment.Run(Console.Out)),
    ("tunnels", () => TunnelsExperiment.Run(Console.Out)),
    ("delegation", () => DelegationExperiment.Run(Console.Out)),
    ("backbone", () => Measure<BackboneBalancing>(warmups: 0)),
    ("placement", () => Measure<ControlPointPlacement>(warmups: 10)),
    ("repair", () => Measure<LinkRepair>(warmups: 2)),
    ("commands", () => WholeCommands.Run(Console.Out)),
    ("reading", () => Measure<RuleReading>(warmups: 2)),
    ("reading-odl", () => Measure<OdlRuleReading>(warmups: 2)),
];

var names = parts.Select(part => part.Name).ToArray();
if (args.Except(names).FirstOrDefault() is { } unknown)
{
    Console.Error.WriteLine($"There is no '{unknown}'; choose from {string.Join(", ", names)}.");
    return 1;
}

foreach (var part in parts.Where(part => args.Length == 0 || args.Contains(part.Name)))
{
    part.Run();
}

return 0;

static void Measure<T>(int warmups)
{
    // Each call takes up to a minute, so a few of them must do.
    const int Iterations = 3;

    var inProcess = new InProcessEmitToolchain(timeout: TimeSpan.FromHours(1), logOutput: true);
    var job = Job
        .Default.WithStrategy(RunStrategy.Monitoring)
        .WithWarmupCount(warmups)
        .WithIterationCount(Iterations)
        .WithToolchain(inProcess);
    BenchmarkRunner.Run<T>(DefaultConfig.Instance.AddJob(job));
}
