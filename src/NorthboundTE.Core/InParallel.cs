namespace NorthboundTE.Core;

/// <summary>Spreads work over the cores. PLINQ would do, but its compiling slows every small plan.</summary>
internal static class InParallel
{
    /// <summary>The result for each index below <paramref name="count"/>, in order.</summary>
    public static T[] Map<T>(int count, Func<int, T> work)
    {
        var results = new T[count];
        Parallel.For(0, count, index => results[index] = work(index));
        return results;
    }

    /// <summary>The items that each index below <paramref name="count"/> gives, in order.</summary>
    public static List<T> Collect<T>(int count, Func<int, IEnumerable<T>> work) =>
        [.. Map(count, index => work(index).ToList()).SelectMany(items => items)];
}
