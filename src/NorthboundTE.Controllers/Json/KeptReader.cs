namespace NorthboundTE.Controllers.Json;

/// <summary>
/// Keeps a reader from one reply of a connection to the next, so that what its <see cref="Interner{T}"/>s have decoded
/// is not decoded again in every cycle of a run. Replies that are read at the same time get a reader each.
/// </summary>
internal sealed class KeptReader<TReader>
    where TReader : class, new()
{
    private TReader? _idle;

    /// <summary>A reader that fails is dropped, along with whatever it had half read.</summary>
    public TResult Use<TResult>(Func<TReader, TResult> read)
    {
        var reader = Interlocked.Exchange(ref _idle, null) ?? new TReader();
        var result = read(reader);
        Volatile.Write(ref _idle, reader);
        return result;
    }
}
