namespace NorthboundTE.Controllers.Http;

/// <summary>For work that takes a request for each switch or batch.</summary>
internal static class ParallelRequests
{
    /// <summary>Enough to hide the round trips, and few enough to leave the controller to its other clients.</summary>
    private const int MostAtOnce = 8;

    public static Task ForEachAsync<T>(
        IEnumerable<T> items,
        Func<T, CancellationToken, ValueTask> send,
        CancellationToken cancellation
    )
    {
        var limits = new ParallelOptions { MaxDegreeOfParallelism = MostAtOnce, CancellationToken = cancellation };
        return Parallel.ForEachAsync(items, limits, send);
    }
}
