using Google.OrTools.LinearSolver;

namespace NorthboundTE.Strategies.Papers.Programs;

/// <summary>Runs a solver so that the caller is back soon after time is up, whether or not the solver stops.</summary>
internal sealed class SolverRun(Solver solver) : IDisposable
{
    /// <summary>Half a second's worth: enough for a solver that listens to hand over its best solution.</summary>
    private const int InterruptsAwaited = 25;

    /// <summary>A solver forgets an interrupt that comes while it loads its model, so it is repeated.</summary>
    private static readonly TimeSpan InterruptInterval = TimeSpan.FromMilliseconds(20);

    private Task _stopped = Task.CompletedTask;

    /// <summary>A solver that does not stop in time is left to end in the background, and has no solution.</summary>
    public Solver.ResultStatus Solve(CancellationToken softDeadline)
    {
        if (softDeadline.IsCancellationRequested)
        {
            return Solver.ResultStatus.NOT_SOLVED;
        }

        if (!softDeadline.CanBeCanceled)
        {
            return solver.Solve();
        }

        var solving = OnOwnThread(solver.Solve);
        WaitHandle.WaitAny([((IAsyncResult)solving).AsyncWaitHandle, softDeadline.WaitHandle]);
        if (TryInterrupt(solving, InterruptsAwaited))
        {
            return solving.GetAwaiter().GetResult();
        }

        _stopped = OnOwnThread(() => TryInterrupt(solving, int.MaxValue));
        return Solver.ResultStatus.NOT_SOLVED;
    }

    /// <summary>Frees the solver's memory, but never under a solver that is still running.</summary>
    public void Dispose() =>
        _stopped.ContinueWith(
            _ => solver.Dispose(),
            CancellationToken.None,
            TaskContinuationOptions.ExecuteSynchronously,
            TaskScheduler.Default
        );

    private static Task<T> OnOwnThread<T>(Func<T> work) =>
        Task.Factory.StartNew(work, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);

    /// <summary>Returns whether the solver has stopped.</summary>
    private bool TryInterrupt(Task solving, int mostTries)
    {
        for (var tries = 0; tries < mostTries && !solving.IsCompleted; tries++)
        {
            solver.InterruptSolve();
            Task.WaitAny([solving], InterruptInterval);
        }

        return solving.IsCompleted;
    }
}
