using NorthboundTE.Controllers.Http;

namespace NorthboundTE.Controllers.Onos;

/// <summary>Asks for each device in turn what ONOS would not list for all at once.</summary>
internal static class OnosDeviceReplies
{
    /// <summary>The replies by device id, in the order of <paramref name="devices"/>.</summary>
    public static async Task<OrderedDictionary<string, OptionalReply<T>>> ReadAsync<T>(
        IReadOnlyList<string> devices,
        Func<string, CancellationToken, Task<OptionalReply<T>>> read,
        CancellationToken cancellation
    )
    {
        var replies = new OptionalReply<T>[devices.Count];
        await ParallelRequests.ForEachAsync(Enumerable.Range(0, devices.Count), ReadOneAsync, cancellation);
        return new OrderedDictionary<string, OptionalReply<T>>(devices.Zip(replies, KeyValuePair.Create));

        async ValueTask ReadOneAsync(int index, CancellationToken token)
        {
            replies[index] = await read(devices[index], token);
        }
    }
}
