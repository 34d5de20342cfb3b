using System.Diagnostics;
using BenchmarkDotNet.Attributes;
using NorthboundTE.Controllers.Snapshots;
using NorthboundTE.Formats.Traffic;

namespace NorthboundTE.Benchmarks.Speed;

/// <summary>The whole of <c>nbte plan</c>, as a process that reads its files, at one and at ten times HiFi's size.</summary>
public class Growth
{
    private DirectoryInfo _folder;

    [GlobalSetup(Target = nameof(Small))]
    public void WriteSmall() => Write(Inputs.FatTree(8, 120_000, 1650));

    [GlobalSetup(Target = nameof(Large))]
    public void WriteLarge() => Write(Inputs.FatTree(16, 1_200_000, 4500));

    [GlobalCleanup]
    public void Cleanup() => _folder.Delete(recursive: true);

    [Benchmark(Baseline = true)]
    public void Small() => Plan(1650);

    [Benchmark]
    public void Large() => Plan(4500);

    private void Write(Input input)
    {
        _folder = Directory.CreateTempSubdirectory("nbte-growth-");
        SnapshotFolder.Write(_folder.FullName, input.Snapshot);
        DemandsFile.Write(Path.Combine(_folder.FullName, "demands.csv"), input.Demands, input.Snapshot.Network);
    }

    private void Plan(int tableSize)
    {
        string[] arguments =
        [
            Path.Combine(AppContext.BaseDirectory, "nbte.dll"),
            "plan",
            "--snapshot",
            ".",
            "--demands",
            "demands.csv",
            "--table-size",
            $"{tableSize}",
            "--new-flows",
            "report",
            "--summary",
        ];
        using var nbte = Process.Start(
            new ProcessStartInfo("dotnet", arguments)
            {
                WorkingDirectory = _folder.FullName,
                RedirectStandardOutput = true,
                RedirectStandardError = true,
            }
        );
        var peak = 0L;
        do
        {
            peak = Math.Max(peak, PeakMemory(nbte));
        } while (!nbte.WaitForExit(20));

        Console.WriteLine(
            nbte.ExitCode == 0
                ? $"// peak memory {peak >> 20} MB"
                : throw new InvalidOperationException(nbte.StandardError.ReadToEnd())
        );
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
