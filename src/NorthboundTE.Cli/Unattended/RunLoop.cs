namespace NorthboundTE.Cli.Unattended;

/// <summary>Runs the watch and the cycles side by side, until the run is told to stop.</summary>
internal sealed class RunLoop(CycleScheduler scheduler, TopologyWatch watch, CycleRunner runner)
{
    public async Task<ExitCode> RunAsync(CancellationToken stop)
    {
        using var end = CancellationTokenSource.CreateLinkedTokenSource(stop);
        var watching = WatchAsync(end);
        var last = await RunCyclesAsync(end.Token);
        await watching;
        return last is { StoppedPartWay: true } ? ExitCode.Stopped : ExitCode.Done;
    }

    /// <summary>Returns the last cycle's result, if there was a cycle.</summary>
    private async Task<CycleResult?> RunCyclesAsync(CancellationToken end)
    {
        CycleResult? last = null;
        try
        {
            while (!end.IsCancellationRequested)
            {
                var due = await scheduler.NextAsync(end);
                last = await runner.RunAsync(due, end);
                scheduler.Finish(last);
            }
        }
        catch (OperationCanceledException) when (end.IsCancellationRequested)
        {
            // Stopped between two cycles.
        }

        return last;
    }

    private async Task WatchAsync(CancellationTokenSource end)
    {
        try
        {
            await watch.RunAsync(end.Token);
        }
        catch (OperationCanceledException) when (end.IsCancellationRequested)
        {
            // The run was told to stop.
        }
        finally
        {
            // A run that has lost its watch must not go on as if it had one.
            await end.CancelAsync();
        }
    }
}
