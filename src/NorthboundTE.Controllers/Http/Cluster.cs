using System.Security.Authentication;
using NorthboundTE.Core;
using Polly.CircuitBreaker;
using Polly.Timeout;

namespace NorthboundTE.Controllers.Http;

/// <summary>
/// Sends requests to whichever of a controller's nodes is working, and turns every failure into one
/// <see cref="InputException"/>.
/// </summary>
internal sealed class Cluster : IDisposable
{
    // The range of timeouts that Polly takes.
    private static readonly TimeSpan ShortestTimeout = TimeSpan.FromMilliseconds(10);
    private static readonly TimeSpan LongestTimeout = TimeSpan.FromDays(1);

    private readonly ControllerOptions _options;
    private readonly ClusterNode[] _nodes;
    private readonly Resilience _resilience;
    private readonly CancellationTokenSource _deadline;
    private int _current;

    public Cluster(ControllerOptions options, TimeProvider time)
    {
        Validate(options);
        _options = options;
        Time = time;
        _nodes = [.. options.Urls.Select(url => new ClusterNode(url, options, time))];
        var logging = options.Logging is null ? null : new RedactingLoggerFactory(options.Logging, Redact);
        _resilience = new Resilience(_nodes, options, time, logging);
        _deadline = new CancellationTokenSource(options.Deadline ?? Timeout.InfiniteTimeSpan, time);
    }

    public TimeProvider Time { get; }

    public IReadOnlyList<ClusterNode> Nodes => _nodes;

    public Uri Address => _nodes[_current].Address;

    public long Retries => _resilience.Retries;

    /// <summary>Whether every call will fail from now on.</summary>
    public bool IsPastDeadline => _deadline.IsCancellationRequested;

    public void SignIn(string stockUser, string stockPassword)
    {
        foreach (var node in _nodes)
        {
            node.Credentials.SignIn(stockUser, stockPassword);
        }
    }

    /// <param name="ask">Gets one node's reply. For a read, several nodes may be asked at once.</param>
    /// <param name="receive">Reads the reply that came first. If that breaks off, the whole call is retried.</param>
    public async Task<T> CallAsync<TReply, T>(
        Func<ClusterNode, CancellationToken, Task<TReply>> ask,
        Func<TReply, CancellationToken, Task<T>> receive,
        CallKind kind,
        CancellationToken cancellation
    )
        where TReply : class
    {
        using var call = CancellationTokenSource.CreateLinkedTokenSource(cancellation, _deadline.Token);
        try
        {
            return await _resilience.ExecuteAsync(kind, TryOnceAsync, call.Token);
        }
        catch (OperationCanceledException error) when (!cancellation.IsCancellationRequested)
        {
            throw Deadlines.Passed(_options.Deadline, Address, error);
        }
        catch (Exception error) when (error is not InputException && Resilience.IsTransient(error))
        {
            var addresses = string.Join(" or ", _nodes.Select(node => node.Address));
            throw new InputException($"Cannot reach the controller at {addresses}: {Redact(Explain(error))}.", error);
        }

        async Task<T> TryOnceAsync(CancellationToken attempt)
        {
            var first = _current;
            try
            {
                var reply = await AskNodesAsync(ask, first, kind, attempt);
                return await receive(reply, attempt);
            }
            catch (Exception error) when (error is OperationCanceledException || Resilience.IsTransient(error))
            {
                // The end of the whole call says nothing against the node. And a node that lacks an optional reply
                // is no worse than the next, which may be hung.
                if (!call.IsCancellationRequested && !kind.HasFlag(CallKind.Optional))
                {
                    SwitchNode(first, (first + 1) % _nodes.Length);
                }

                throw;
            }
            catch (InputException error) when (error is not RejectionException && HoldsSecret(error.Message))
            {
                throw Redacted(error);
            }
        }
    }

    public void Dispose()
    {
        foreach (var node in _nodes)
        {
            node.Dispose();
        }

        _deadline.Dispose();
    }

    private static void Validate(ControllerOptions options)
    {
        if (options.Urls.Count == 0)
        {
            throw new InputException("No controller address was given.");
        }

        var isTimeoutOutOfRange = options.Timeout < ShortestTimeout || options.Timeout > LongestTimeout;
        if (isTimeoutOutOfRange || Deadlines.IsOutOfRange(options.Deadline))
        {
            throw new InputException(
                "The request timeout must be from 10 ms to a day, and the deadline more than zero and at most 30 days."
            );
        }
    }

    /// <summary>"No such thing" is an answer from a working node too.</summary>
    private static bool ComesFromWorkingNode(InputException error) =>
        error is RejectionException { IsTransient: false } or UnreadableReplyException;

    private static string Explain(Exception error) =>
        error switch
        {
            BrokenCircuitException { InnerException: { } cause } => Explain(cause),
            TimeoutRejectedException late => $"no reply within {late.Timeout.TotalSeconds:0.###} s",
            HttpRequestException { InnerException: AuthenticationException tls } =>
                $"TLS failed. {tls.Message.TrimEnd('.')}. A private CA needs its CA file",
            _ => error.GetBaseException().Message.TrimEnd('.'),
        };

    /// <summary>Asks the node in use and, for a read that it is slow to answer, the nodes after it.</summary>
    private async Task<TReply> AskNodesAsync<TReply>(
        Func<ClusterNode, CancellationToken, Task<TReply>> ask,
        int first,
        CallKind kind,
        CancellationToken cancellation
    )
        where TReply : class
    {
        var nodesAsked = 0;
        var winner = kind.HasFlag(CallKind.Write)
            ? await AskNextNodeAsync(cancellation)
            : await _resilience.Hedging.ExecuteAsync(AskNextNodeAsync, cancellation);
        return (TReply)winner;

        async ValueTask<object> AskNextNodeAsync(CancellationToken token)
        {
            var turn = Interlocked.Increment(ref nodesAsked);
            var index = (first + turn - 1) % _nodes.Length;
            try
            {
                var reply = await ask(_nodes[index], token);
                SwitchNode(first, index);
                return reply;
            }
            catch (OperationCanceledException) when (!token.IsCancellationRequested)
            {
                throw new HttpRequestException(HttpRequestError.ConnectionError, "the connection timed out");
            }
            catch (InputException error) when (ComesFromWorkingNode(error))
            {
                SwitchNode(first, index);
                throw;
            }
        }
    }

    /// <summary>Of several requests that began at one node, only the first to end changes the node in use.</summary>
    private void SwitchNode(int from, int to) => Interlocked.CompareExchange(ref _current, to, from);

    private bool HoldsSecret(string text) => Redact(text) != text;

    /// <summary>A reply that cannot be read is quoted, by the error and by its causes, so those are left out.</summary>
    private InputException Redacted(InputException error)
    {
        var message = Redact(error.Message);
        return error is UnreadableReplyException ? new UnreadableReplyException(message) : new InputException(message);
    }

    private string Redact(string text)
    {
        foreach (var node in _nodes)
        {
            text = node.Credentials.Redact(text);
        }

        return text;
    }
}
