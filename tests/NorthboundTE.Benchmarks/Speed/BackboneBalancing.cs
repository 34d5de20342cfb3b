using System.Diagnostics;
using BenchmarkDotNet.Attributes;
using NorthboundTE.Core.Verification;
using NorthboundTE.Strategies.Problems;

namespace NorthboundTE.Benchmarks.Speed;

/// <summary>Load balancing on rf1239, beside the linear program with flows merged by destination.</summary>
public class BackboneBalancing
{
    private const string HighsBackEnd = "HIGHS_LP";

    /// <summary>HiGHS, the fastest known, goes first: its time then limits the others.</summary>
    private static readonly string[] BackEnds = [HighsBackEnd, "CLP", "GLOP", "PDLP"];

    // HiGHS needs under a minute, so these only guard against a run that never ends.
    private static readonly TimeSpan FirstBackEndLimit = TimeSpan.FromMinutes(5);
    private static readonly TimeSpan BenchmarkLimit = TimeSpan.FromHours(1);

    private Input _input;
    private Problem _problem;

    [GlobalSetup(Target = nameof(Search))]
    public void ShowQuality()
    {
        Setup();
        var balanced = _input.Snapshot.With(StrategyRun.RulesFor(_problem));
        var figures = Verifier.Measure(balanced, _input.Demands);
        Console.WriteLine($"// search: busiest link {figures.MaxUtilization:F5}");
        CompareBackEnds();
    }

    [GlobalSetup(Target = nameof(Highs))]
    public void Setup()
    {
        _input = Inputs.Backbone("rf1239", spareEntries: 50);
        _problem = _input.BuildProblem();
    }

    [Benchmark(Baseline = true)]
    public int Search() => StrategyRun.RulesFor(_problem).Count;

    [Benchmark]
    public double? Highs() => BalancingProgram.Solve(_problem, HighsBackEnd, BenchmarkLimit);

    /// <summary>Shows which back end is fastest. Each gets no longer than the fastest so far.</summary>
    private void CompareBackEnds()
    {
        var timeLimit = FirstBackEndLimit;
        foreach (var backEnd in BackEnds)
        {
            var start = Stopwatch.GetTimestamp();
            var optimum = BalancingProgram.Solve(_problem, backEnd, timeLimit);
            var time = Stopwatch.GetElapsedTime(start);
            if (optimum is not null && time < timeLimit)
            {
                timeLimit = time;
            }

            var outcome = optimum is null ? "not finished" : $"{optimum:F5}";
            Console.WriteLine($"// {backEnd}: {outcome} in {time.TotalSeconds:F1} s");
        }
    }
}
