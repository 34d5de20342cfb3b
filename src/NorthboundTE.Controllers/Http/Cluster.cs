using System.Runtime.ExceptionServices;
using System.Security.Authentication;
using NorthboundTE.Controllers.Json;
using NorthboundTE.Core;
using Polly.CircuitBreaker;
using Polly.Timeout;

namespace NorthboundTE.Controllers.Http;

/// <summary>One call on a Refit interface.</summary>
internal delegate Task<HttpResponseMessage> Request<in TApi>(TApi api, CancellationToken cancellation);

/// <summary>
/// Sends requests to whichever of a controller's nodes is working, and turns every failure into one <see cref="InputException"/>.
/// Replies are read inside the retry, so one that breaks off is asked for again.
/// </summary>
internal sealed class Cluster : IDisposable
{
    private readonly ControllerOptions _options;
    private readonly ClusterNode[] _nodes;
    private readonly Resilience _resilience;
    private readonly CancellationTokenSource _deadline;
    private int _current;

    public Cluster(ControllerOptions options, TimeProvider time)
    {
        if (options.Urls.Count == 0)
        {
            throw new InputException("No controller address was given.");
        }

        if (
            options.Timeout < TimeSpan.FromMilliseconds(10)
            || options.Timeout > TimeSpan.FromDays(1)
            || options.Deadline?.TotalDays is <= 0 or > 30
        )
        {
            throw new InputException(
                "The request timeout must be from 10 ms to a day, and the deadline more than zero and at most 30 days."
            );
        }

        (_options, Time) = (options, time);
        _nodes = [.. options.Urls.Select(url => new ClusterNode(url, options, time))];
        var logging = options.Logging is null ? null : new RedactingLoggerFactory(options.Logging, Redact);
        _resilience = new Resilience(options, time, logging);
        _deadline = new CancellationTokenSource(options.Deadline ?? Timeout.InfiniteTimeSpan, time);
    }

    public TimeProvider Time { get; }

    public Uri Address => _nodes[_current].Address;

    public long Retries => _resilience.Retries;

    /// <summary>Whether every call will fail from now on.</summary>
    public bool IsPastDeadline => _deadline.IsCancellationRequested;

    public void SignIn(string stockUser, string stockPassword) =>
        Array.ForEach(_nodes, node => node.Credentials.SignIn(stockUser, stockPassword));

    /// <summary>For a write whose reply says nothing of use.</summary>
    public Task SendAsync<TApi>(Request<TApi> request, CancellationToken cancellation)
        where TApi : class =>
        CallAsync(request, CallKind.Write, (_, body, token) => body.CopyToAsync(Stream.Null, token), cancellation);

    public Task<T> ReadAsync<TApi, T>(Request<TApi> request, Func<JsonSource, T> read, CancellationToken cancellation)
        where TApi : class => ReadAsync(request, CallKind.Read, read, cancellation);

    public async Task<T> ReadAsync<TApi, T>(
        Request<TApi> request,
        CallKind kind,
        Func<JsonSource, T> read,
        CancellationToken cancellation
    )
        where TApi : class
    {
        T result = default!;
        await CallAsync(request, kind, ReceiveAsync, cancellation);
        return result;

        async Task ReceiveAsync(string name, Stream body, CancellationToken token)
        {
            var reply = new JsonSource(name, body, token);
            result = await Task.Run(() => read(reply), CancellationToken.None);
        }
    }

    /// <summary>Gives up quickly, and returns the failure in place of throwing it.</summary>
    public async Task<OptionalReply<T>> TryReadAsync<TApi, T>(
        Request<TApi> request,
        Func<JsonSource, T> read,
        CancellationToken cancellation
    )
        where TApi : class
    {
        try
        {
            var value = await ReadAsync(request, CallKind.Optional, read, cancellation);
            return new OptionalReply<T>(value, Failure: null);
        }
        catch (InputException failure) when (!IsPastDeadline)
        {
            return new OptionalReply<T>(default, failure);
        }
    }

    /// <summary>Null where the controller says that there is no such thing.</summary>
    public async Task<T?> FindAsync<TApi, T>(
        Request<TApi> request,
        Func<JsonSource, T> read,
        CancellationToken cancellation
    )
        where TApi : class
        where T : class?
    {
        try
        {
            return await ReadAsync(request, read, cancellation);
        }
        catch (RejectionException rejection) when (rejection.IsAbsence)
        {
            return null;
        }
    }

    /// <summary><paramref name="receive"/> is given a name for the reply, and its body.</summary>
    public async Task CallAsync<TApi>(
        Request<TApi> request,
        CallKind kind,
        Func<string, Stream, CancellationToken, Task> receive,
        CancellationToken cancellation
    )
        where TApi : class
    {
        using var either = CancellationTokenSource.CreateLinkedTokenSource(cancellation, _deadline.Token);
        try
        {
            await _resilience.ExecuteAsync(
                kind,
                token => TryAsync(request, kind, receive, either.Token, token),
                either.Token
            );
        }
        catch (OperationCanceledException error) when (!cancellation.IsCancellationRequested)
        {
            throw new InputException(
                $"The deadline of {_options.Deadline?.TotalSeconds:0.###} s passed while waiting for the controller at {Address}.",
                error
            );
        }
        catch (Exception error) when (error is not InputException && Resilience.MayPass(error))
        {
            var addresses = string.Join(" or ", _nodes.Select(node => node.Address));
            throw new InputException($"Cannot reach the controller at {addresses}: {Redact(Explain(error))}.", error);
        }
    }

    public void Dispose()
    {
        Array.ForEach(_nodes, node => node.Dispose());
        _deadline.Dispose();
    }

    /// <param name="caller">Ends the whole call, which says nothing against the node.</param>
    /// <param name="cancellation">Ends this try, as its timeout does too.</param>
    private async Task TryAsync<TApi>(
        Request<TApi> request,
        CallKind kind,
        Func<string, Stream, CancellationToken, Task> receive,
        CancellationToken caller,
        CancellationToken cancellation
    )
        where TApi : class
    {
        var first = _current;
        var asked = 0;
        try
        {
            using var reply = kind.HasFlag(CallKind.Write)
                ? await AskNextNodeAsync(cancellation)
                : await _resilience.Hedging.ExecuteAsync(AskNextNodeAsync, cancellation);
            var body = await reply.Message.Content.ReadAsStreamAsync(cancellation);
            await receive($"The reply to {reply.Request}", body, cancellation);
        }
        catch (Exception error) when (error is OperationCanceledException || Resilience.MayPass(error))
        {
            // A node that lacks an optional reply is no worse than the next, which may be hung.
            if (!caller.IsCancellationRequested && !kind.HasFlag(CallKind.Optional))
            {
                SwitchNode(first, (first + 1) % _nodes.Length);
            }

            throw;
        }
        catch (InputException error) when (error is not RejectionException && Redact(error.Message) != error.Message)
        {
            // A reply that cannot be read is quoted.
            throw new InputException(Redact(error.Message));
        }

        async ValueTask<NodeReply> AskNextNodeAsync(CancellationToken token)
        {
            var offset = Interlocked.Increment(ref asked) - 1;
            var index = (first + offset) % _nodes.Length;
            try
            {
                var reply = await AskAsync(_nodes[index], request, token);
                SwitchNode(first, index);
                return reply;
            }
            catch (RejectionException rejection) when (!rejection.MayPass)
            {
                // "No such thing" is an answer from a working node too.
                SwitchNode(first, index);
                throw;
            }
        }
    }

    private async Task<NodeReply> AskAsync<TApi>(
        ClusterNode node,
        Request<TApi> request,
        CancellationToken cancellation
    )
        where TApi : class
    {
        HttpResponseMessage reply;
        try
        {
            reply = await Unwrapped(request(node.Api<TApi>(), cancellation));
        }
        catch (OperationCanceledException) when (!cancellation.IsCancellationRequested)
        {
            throw new HttpRequestException(HttpRequestError.ConnectionError, "the connection timed out");
        }

        _resilience.HasAnswered = true;
        var name = $"{reply.RequestMessage?.Method} {reply.RequestMessage?.RequestUri?.GetLeftPart(UriPartial.Path)}";
        if (reply.IsSuccessStatusCode && reply.Content.Headers.ContentType?.MediaType != "text/html")
        {
            return new NodeReply(name, reply);
        }

        using (reply)
        {
            if (!reply.IsSuccessStatusCode)
            {
                throw await RejectionException.FromAsync(reply, node, name, Time, cancellation);
            }

            throw new InputException(
                $"{name} was answered with an HTML page in place of JSON. "
                    + "Is this the controller's REST port, with no login page before it?"
            );
        }
    }

    /// <summary>Of several requests that began at one node, only the first to end changes the node in use.</summary>
    private void SwitchNode(int from, int to) => Interlocked.CompareExchange(ref _current, to, from);

    private string Redact(string text) => _nodes.Aggregate(text, (redacted, node) => node.Credentials.Redact(redacted));

    /// <summary>Refit wraps failures of the transport, which the pipeline tells apart by their type.</summary>
    private static async Task<HttpResponseMessage> Unwrapped(Task<HttpResponseMessage> call)
    {
        try
        {
            return await call;
        }
        catch (Refit.ApiRequestException error) when (error.InnerException is not null)
        {
            ExceptionDispatchInfo.Throw(error.InnerException);
            throw;
        }
    }

    private static string Explain(Exception error) =>
        error switch
        {
            BrokenCircuitException { InnerException: { } cause } => Explain(cause),
            TimeoutRejectedException late => $"no reply within {late.Timeout.TotalSeconds:0.###} s",
            HttpRequestException { InnerException: AuthenticationException tls } =>
                $"TLS failed. {tls.Message.TrimEnd('.')}. A private CA needs its CA file",
            _ => error.GetBaseException().Message.TrimEnd('.'),
        };
}
