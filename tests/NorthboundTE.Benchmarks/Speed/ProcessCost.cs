using System.Diagnostics;
using System.Runtime.InteropServices;

namespace NorthboundTE.Benchmarks.Speed;

/// <summary>What one whole process took, on Linux.</summary>
internal sealed record ProcessCost(double WallSeconds, double CpuSeconds, double PeakMegabytes)
{
    private const double BytesPerMegabyte = 1 << 20;

    /// <summary><c>RUSAGE_CHILDREN</c>: all child processes that have ended.</summary>
    private const int EndedChildren = -1;

    /// <summary>The 64-bit words of <c>struct rusage</c>, which starts with user and system time.</summary>
    private const int UsageWords = 18;

    /// <summary>A process's peak memory can be read only while it runs, so it is polled this often.</summary>
    private static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(10);

    /// <param name="command">The program and its arguments.</param>
    /// <exception cref="InvalidOperationException">The command failed.</exception>
    public static ProcessCost Measure(string[] command)
    {
        var start = new ProcessStartInfo(command[0], command[1..])
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        var cpuBefore = CpuTimeOfChildren();
        var clock = Stopwatch.StartNew();
        using var process = Process.Start(start);
        process.BeginOutputReadLine();
        var errors = process.StandardError.ReadToEndAsync();

        var peakBytes = 0L;
        do
        {
            peakBytes = Math.Max(peakBytes, PeakMemory(process));
        } while (!process.WaitForExit(PollInterval));

        var wall = clock.Elapsed;
        if (process.ExitCode != 0)
        {
            throw new InvalidOperationException($"{string.Join(' ', command)} failed: {errors.Result}");
        }

        var cpu = CpuTimeOfChildren() - cpuBefore;
        return new ProcessCost(wall.TotalSeconds, cpu.TotalSeconds, peakBytes / BytesPerMegabyte);
    }

    /// <summary>The median of each figure, from an odd number of runs.</summary>
    public static ProcessCost MedianOf(IReadOnlyList<ProcessCost> runs)
    {
        return new(Median(run => run.WallSeconds), Median(run => run.CpuSeconds), Median(run => run.PeakMegabytes));

        double Median(Func<ProcessCost, double> figure) => runs.Select(figure).Order().ElementAt(runs.Count / 2);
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

    /// <summary><see cref="Process.TotalProcessorTime"/> cannot be read once a process has ended.</summary>
    private static TimeSpan CpuTimeOfChildren()
    {
        var usage = new long[UsageWords];
        if (GetResourceUsage(EndedChildren, usage) != 0)
        {
            throw new InvalidOperationException("getrusage failed.");
        }

        var user = TimeSpan.FromSeconds(usage[0], microseconds: usage[1]);
        var system = TimeSpan.FromSeconds(usage[2], microseconds: usage[3]);
        return user + system;
    }

    [DllImport("libc", EntryPoint = "getrusage")]
    private static extern int GetResourceUsage(int who, [Out] long[] usage);
}
