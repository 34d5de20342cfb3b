using BenchmarkDotNet.Attributes;
using Google.OrTools.LinearSolver;
using NorthboundTE.Core.Verification;
using NorthboundTE.Strategies;
using NorthboundTE.Strategies.Hybrid;

namespace NorthboundTE.Benchmarks.Speed;

/// <summary>Load balancing on rf1239, beside the linear program with flows merged by destination.</summary>
public class BackboneBalancing
{
    private Input _input;
    private Problem _problem;

    /// <summary>Prints our result, and which back end is fastest: each gets no longer than the fastest so far.</summary>
    [GlobalSetup(Target = nameof(Search))]
    public void ShowQuality()
    {
        Setup();
        var figures = Verifier.Measure(
            _input.Snapshot.With(new HybridStrategy().Solve(_problem).Rules),
            _input.Demands
        );
        Console.WriteLine($"// search: busiest link {figures.MaxUtilization:F5}");
        var limit = TimeSpan.FromMinutes(5);
        foreach (var backEnd in new[] { "HIGHS_LP", "CLP", "GLOP", "PDLP" })
        {
            var start = TimeProvider.System.GetTimestamp();
            var optimum = Solve(backEnd, limit);
            var time = TimeProvider.System.GetElapsedTime(start);
            limit = optimum is not null && time < limit ? time : limit;
            Console.WriteLine(
                $"// {backEnd}: {(optimum is null ? "not finished" : $"{optimum:F5}")} in {time.TotalSeconds:F1} s"
            );
        }
    }

    [GlobalSetup(Target = nameof(Highs))]
    public void Setup() => _problem = (_input = Inputs.Backbone("rf1239", spareEntries: 50)).Problem();

    [Benchmark(Baseline = true)]
    public int Search() => new HybridStrategy().Solve(_problem).Rules.Count;

    [Benchmark]
    public double? Highs() => Solve("HIGHS_LP", TimeSpan.FromHours(1));

    private double? Solve(string backEnd, TimeSpan limit)
    {
        var network = _problem.Network;
        var unit = network.Links.Max(link => link.Capacity);
        using var solver = Solver.CreateSolver(backEnd);
        solver.SetTimeLimit((long)limit.TotalMilliseconds);
        var peak = solver.MakeNumVar(0, double.PositiveInfinity, "");
        var links = network.Links.Select(_ => solver.MakeConstraint(double.NegativeInfinity, 0)).ToArray();
        foreach (var (row, link) in links.Zip(network.Links))
        {
            row.SetCoefficient(peak, -link.Capacity / unit);
        }

        foreach (var flows in _problem.Flows.GroupBy(flow => network.SwitchOf(flow.Destination)))
        {
            var entering = flows.ToLookup(flow => network.SwitchOf(flow.Source), flow => flow.Rate / unit);
            var conserved = network
                .Switches.Select(
                    (_, at) => at == flows.Key ? null : solver.MakeConstraint(entering[at].Sum(), entering[at].Sum())
                )
                .ToArray();
            foreach (var (row, link) in links.Zip(network.Links).Where(pair => pair.Second.From.Switch != flows.Key))
            {
                var carried = solver.MakeNumVar(0, double.PositiveInfinity, "");
                row.SetCoefficient(carried, 1);
                conserved[link.From.Switch].SetCoefficient(carried, 1);
                conserved[link.To.Switch]?.SetCoefficient(carried, -1);
            }
        }

        solver.Minimize(peak);
        return solver.Solve() == Solver.ResultStatus.OPTIMAL ? peak.SolutionValue() : null;
    }
}
