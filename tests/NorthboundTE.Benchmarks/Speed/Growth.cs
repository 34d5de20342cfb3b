using System.Diagnostics;
using BenchmarkDotNet.Attributes;
using NorthboundTE.Controllers.Snapshots;
using NorthboundTE.Formats.Traffic;

namespace NorthboundTE.Benchmarks.Speed;

/// <summary>
/// The whole of <c>nbte plan</c>, as a process that reads its files, at one and at ten times HiFi's size.
/// </summary>
public class Growth
{
    // Tables are tight, so that the search has work to do.
    private const int SmallTableSize = 1650;
    private const int LargeTableSize = 4500;

    private const string DemandsName = "demands.csv";

    /// <summary>A process's peak memory can be read only while it runs, so it is polled this often.</summary>
    private static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(20);

    private DirectoryInfo _folder;

    [GlobalSetup(Target = nameof(Small))]
    public void WriteSmall() => Write(Inputs.FatTree(k: 8, Inputs.HifiFlows, SmallTableSize));

    [GlobalSetup(Target = nameof(Large))]
    public void WriteLarge() => Write(Inputs.FatTree(k: 16, 10 * Inputs.HifiFlows, LargeTableSize));

    [GlobalCleanup]
    public void Cleanup() => _folder.Delete(recursive: true);

    [Benchmark(Baseline = true)]
    public void Small() => Plan(SmallTableSize);

    [Benchmark]
    public void Large() => Plan(LargeTableSize);

    private void Write(Input input)
    {
        _folder = Directory.CreateTempSubdirectory("nbte-growth-");
        SnapshotFolder.Write(_folder.FullName, input.Snapshot);
        DemandsFile.Write(Path.Combine(_folder.FullName, DemandsName), input.Demands, input.Snapshot.Network);
    }

    private void Plan(int tableSize)
    {
        using var nbte = StartPlan(tableSize);
        var peakBytes = 0L;
        do
        {
            peakBytes = Math.Max(peakBytes, PeakMemory(nbte));
        } while (!nbte.WaitForExit(PollInterval));

        if (nbte.ExitCode != 0)
        {
            throw new InvalidOperationException(nbte.StandardError.ReadToEnd());
        }

        Console.WriteLine($"// peak memory {peakBytes >> 20} MB");
    }

    private Process StartPlan(int tableSize)
    {
        string[] arguments =
        [
            Path.Combine(AppContext.BaseDirectory, "nbte.dll"),
            "plan",
            "--snapshot",
            ".",
            "--demands",
            DemandsName,
            "--table-size",
            $"{tableSize}",
            "--new-flows",
            "report",
            "--summary",
        ];
        var start = new ProcessStartInfo("dotnet", arguments)
        {
            WorkingDirectory = _folder.FullName,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        return Process.Start(start);
    }

    private static long PeakMemory(Process process)
    {
        try
        {
            process.Refresh();
            return process.PeakWorkingSet64;
        }
        catch (InvalidOperationException)
        {
            return 0; // It has just exited.
        }
    }
}
