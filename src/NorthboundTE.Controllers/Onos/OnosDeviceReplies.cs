using NorthboundTE.Controllers.Http;
using NorthboundTE.Controllers.Json;

namespace NorthboundTE.Controllers.Onos;

/// <summary>Asks for each device in turn what ONOS would not list for all at once.</summary>
internal static class OnosDeviceReplies
{
    private const int RequestsAtOnce = 8;

    /// <summary>The replies by device id, in the order of <paramref name="devices"/>.</summary>
    public static async Task<OrderedDictionary<string, OptionalReply<T>>> ReadAsync<T>(
        Cluster cluster,
        IReadOnlyList<string> devices,
        Func<string, Request<IOnosApi>> requestFor,
        Func<JsonSource, T> read,
        CancellationToken cancellation
    )
    {
        var replies = new OptionalReply<T>[devices.Count];
        var limits = new ParallelOptions { MaxDegreeOfParallelism = RequestsAtOnce, CancellationToken = cancellation };
        await Parallel.ForAsync(0, devices.Count, limits, async (index, token) =>
        {
            replies[index] = await cluster.TryReadAsync(requestFor(devices[index]), read, token);
        });
        return new OrderedDictionary<string, OptionalReply<T>>(devices.Zip(replies, KeyValuePair.Create));
    }
}
