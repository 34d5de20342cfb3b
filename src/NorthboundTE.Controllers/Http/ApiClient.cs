using NorthboundTE.Controllers.Json;
using NorthboundTE.Core;

namespace NorthboundTE.Controllers.Http;

/// <summary>One call on a Refit interface.</summary>
internal delegate Task<TReply> Request<in TApi, TReply>(TApi api, CancellationToken cancellation);

/// <summary>
/// Calls a Refit interface on whichever of a cluster's nodes is working. Replies are read inside the retry, so one
/// that breaks off is asked for again.
/// </summary>
internal sealed class ApiClient<TApi>(Cluster cluster, WireFormat format)
    where TApi : class
{
    private readonly Dictionary<ClusterNode, TApi> _apis = cluster.Nodes.ToDictionary(
        node => node,
        node => node.CreateApi<TApi>(format)
    );

    public Cluster Cluster => cluster;

    /// <summary>Reads a reply that Refit turns into a wire record.</summary>
    public Task<T> GetAsync<T>(Request<TApi, T> request, CancellationToken cancellation)
        where T : class => CallAsync(request, CallKind.Read, cancellation);

    /// <summary>Gives up quickly, and returns the failure in place of throwing it.</summary>
    public Task<OptionalReply<T>> TryGetAsync<T>(Request<TApi, T> request, CancellationToken cancellation)
        where T : class => CatchFailureAsync(CallAsync(request, CallKind.Optional, cancellation));

    /// <summary>Waits out an outage, and only then returns the failure in place of throwing it.</summary>
    public Task<OptionalReply<T>> TryGetPatientlyAsync<T>(Request<TApi, T> request, CancellationToken cancellation)
        where T : class => CatchFailureAsync(GetAsync(request, cancellation));

    public Task<T> CallAsync<T>(Request<TApi, T> request, CallKind kind, CancellationToken cancellation)
        where T : class =>
        cluster.CallAsync(
            (node, token) => request(_apis[node], token),
            (record, _) => Task.FromResult(record),
            kind,
            cancellation
        );

    /// <summary>Reads a list of rules as it arrives.</summary>
    public Task<T> StreamAsync<T>(
        Request<TApi, HttpResponseMessage> request,
        Func<JsonSource, T> read,
        CallKind kind,
        CancellationToken cancellation
    ) => ReceiveAsync(request, (body, token) => body.ReadAsync(read, token), kind, cancellation);

    /// <inheritdoc cref="TryGetAsync"/>
    public Task<OptionalReply<T>> TryStreamAsync<T>(
        Request<TApi, HttpResponseMessage> request,
        Func<JsonSource, T> read,
        CancellationToken cancellation
    ) => CatchFailureAsync(StreamAsync(request, read, CallKind.Optional, cancellation));

    /// <summary>For a write whose reply says nothing of use.</summary>
    public Task SendAsync(Request<TApi, HttpResponseMessage> request, CancellationToken cancellation) =>
        ReceiveAsync(request, DiscardAsync, CallKind.Write, cancellation);

    /// <summary>Hands the unread body to <paramref name="receive"/>.</summary>
    public Task<T> ReceiveAsync<T>(
        Request<TApi, HttpResponseMessage> request,
        Func<ReplyContent, CancellationToken, Task<T>> receive,
        CallKind kind,
        CancellationToken cancellation
    )
    {
        return cluster.CallAsync((node, token) => request(_apis[node], token), ReadBodyAsync, kind, cancellation);

        async Task<T> ReadBodyAsync(HttpResponseMessage reply, CancellationToken token)
        {
            using (reply)
            {
                return await receive((ReplyContent)reply.Content, token);
            }
        }
    }

    private static async Task<ValueTuple> DiscardAsync(ReplyContent body, CancellationToken cancellation)
    {
        var stream = await body.ReadAsStreamAsync(cancellation);
        await stream.CopyToAsync(Stream.Null, cancellation);
        return default;
    }

    private async Task<OptionalReply<T>> CatchFailureAsync<T>(Task<T> call)
    {
        try
        {
            return new OptionalReply<T>(await call, Failure: null);
        }
        catch (InputException failure) when (!cluster.IsPastDeadline)
        {
            return new OptionalReply<T>(default, failure);
        }
    }
}
