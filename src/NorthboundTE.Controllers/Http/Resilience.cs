using System.Net;
using System.Security.Authentication;
using Microsoft.Extensions.Logging;
using Polly;
using Polly.CircuitBreaker;
using Polly.Hedging;
using Polly.Retry;
using Polly.Telemetry;
using Polly.Timeout;

namespace NorthboundTE.Controllers.Http;

/// <summary>
/// The one pipeline that every request passes: retries around a circuit breaker around a timeout. Every request that
/// we send is idempotent.
/// </summary>
internal sealed class Resilience
{
    /// <summary>If 30% of requests fail, all of these do once in 200 million calls. They span about 20 s.</summary>
    private const int MostTries = 16;

    /// <summary>
    /// If 30% of requests fail, all of these do once in 170,000 calls. They span about half a second.
    /// </summary>
    private const int MostOptionalTries = 10;

    /// <summary>
    /// A 500 that lasts this long, about 1.5 s, is more likely the controller's answer than a passing fault.
    /// </summary>
    private const int TriesBeforeFallback = 6;

    /// <summary>Polly allows no more.</summary>
    private const int MostHedges = 10;

    /// <summary>The tries beyond one for each node, where more would only keep the operator waiting.</summary>
    private const int SpareTries = 2;

    /// <summary>Caps the back-off, at 2 s by default, so that a controller that is back is soon noticed.</summary>
    private const int LongestDelayFactor = 40;

    /// <summary>The breaker opens for a controller that is down, and practically never for a flaky one.</summary>
    private const double BreakerFailureRatio = 0.95;

    /// <summary>More than one call's tries, so that a single broken resource cannot open the breaker.</summary>
    private const int BreakerLeastRequests = 24;

    /// <summary>Spans all the tries of a call.</summary>
    private static readonly TimeSpan BreakerWindow = TimeSpan.FromSeconds(30);

    /// <summary>Shorter than the longest back-off, so that a call that is retrying still gets through.</summary>
    private static readonly TimeSpan BreakDuration = TimeSpan.FromSeconds(1);

    /// <summary>A node that asks for a longer wait is as good as down.</summary>
    private static readonly TimeSpan LongestRetryAfter = TimeSpan.FromMinutes(2);

    /// <summary>Optional replies are small, and a repair may be waiting behind one.</summary>
    private static readonly TimeSpan LongestOptionalWait = TimeSpan.FromSeconds(5);

    /// <summary>The shortest wait that the header can state.</summary>
    private static readonly TimeSpan LongestOptionalRetryAfter = TimeSpan.FromSeconds(1);

    private static readonly ResiliencePropertyKey<CallKind> KindKey = new(nameof(CallKind));

    private readonly IReadOnlyList<ClusterNode> _nodes;
    private readonly ControllerOptions _options;
    private readonly ResiliencePipeline _pipeline;
    private long _retries;

    public Resilience(
        IReadOnlyList<ClusterNode> nodes,
        ControllerOptions options,
        TimeProvider time,
        ILoggerFactory? logging
    )
    {
        _nodes = nodes;
        _options = options;
        Hedging = nodes.Count > 1 ? BuildHedging(time, logging) : ResiliencePipeline<object>.Empty;

        var builder = new ResiliencePipelineBuilder { Name = "controller", TimeProvider = time };
        _pipeline = WithTelemetry(builder, logging)
            .AddRetry(RetryOptions())
            .AddCircuitBreaker(BreakerOptions())
            .AddTimeout(TimeoutOptions())
            .Build();
    }

    /// <summary>Within one try at a read, asks a further node each time that those asked so far stay silent.</summary>
    public ResiliencePipeline<object> Hedging { get; }

    public long Retries => Interlocked.Read(ref _retries);

    /// <summary>Until a node has answered, failing to connect points to a wrong address, not a restart.</summary>
    private bool HasAnswered => _nodes.Any(node => node.HasAnswered);

    /// <summary>Whether trying again, perhaps at another node, may help.</summary>
    public static bool IsTransient(Exception? error) =>
        error switch
        {
            RejectionException rejection => rejection.IsTransient,
            HttpRequestException or IOException or TimeoutRejectedException or BrokenCircuitException => true,
            _ => false,
        };

    public async Task<T> ExecuteAsync<T>(
        CallKind kind,
        Func<CancellationToken, Task<T>> tryOnce,
        CancellationToken cancellation
    )
    {
        var context = ResilienceContextPool.Shared.Get(cancellation);
        try
        {
            context.Properties.Set(KindKey, kind);
            return await _pipeline.ExecuteAsync(async attempt => await tryOnce(attempt.CancellationToken), context);
        }
        finally
        {
            ResilienceContextPool.Shared.Return(context);
        }
    }

    private static CallKind KindOf(ResilienceContext context) => context.Properties.GetValue(KindKey, CallKind.Read);

    private static bool IsOptional(ResilienceContext context) => KindOf(context).HasFlag(CallKind.Optional);

    private static CircuitBreakerStrategyOptions BreakerOptions() =>
        new()
        {
            FailureRatio = BreakerFailureRatio,
            MinimumThroughput = BreakerLeastRequests,
            SamplingDuration = BreakerWindow,
            BreakDuration = BreakDuration,

            // One resource that is broken says nothing of the controller.
            ShouldHandle = attempt => new(!IsOptional(attempt.Context) && IsTransient(attempt.Outcome.Exception)),
        };

    private static TBuilder WithTelemetry<TBuilder>(TBuilder builder, ILoggerFactory? logging)
        where TBuilder : ResiliencePipelineBuilderBase
    {
        if (logging is null)
        {
            return builder;
        }

        var telemetry = new TelemetryOptions { LoggerFactory = logging, SeverityProvider = SeverityOf };
        return builder.ConfigureTelemetry(telemetry);
    }

    /// <summary>Each request has a log line of its own, so the events that only repeat it are left out.</summary>
    private static ResilienceEventSeverity SeverityOf(SeverityProviderArguments arguments) =>
        arguments.Event.EventName is "PipelineExecuting" or "PipelineExecuted" or "ExecutionAttempt"
            ? ResilienceEventSeverity.None
            : arguments.Event.Severity;

    private static bool IsFailureToConnect(HttpRequestException failure) =>
        failure.HttpRequestError
            is HttpRequestError.ConnectionError
                or HttpRequestError.NameResolutionError
                or HttpRequestError.SecureConnectionError
                or HttpRequestError.InvalidResponse;

    private RetryStrategyOptions RetryOptions() =>
        new()
        {
            MaxRetryAttempts = MostTries - 1,
            BackoffType = DelayBackoffType.Exponential,
            UseJitter = true,
            Delay = _options.RetryDelay,
            MaxDelay = LongestDelayFactor * _options.RetryDelay,
            ShouldHandle = attempt => new(attempt.AttemptNumber + 1 < TriesFor(attempt)),
            DelayGenerator = attempt => new(DelayFor(attempt)),
            OnRetry = CountRetry,
        };

    private TimeoutStrategyOptions TimeoutOptions() =>
        new() { TimeoutGenerator = attempt => new(TimeoutFor(attempt.Context)) };

    private ResiliencePipeline<object> BuildHedging(TimeProvider time, ILoggerFactory? logging)
    {
        var hedging = new HedgingStrategyOptions<object>
        {
            MaxHedgedAttempts = Math.Min(_nodes.Count - 1, MostHedges),
            Delay = _options.HedgeDelay,

            // A failure at the node in use is for the retry to handle. One at a spare node must not end the wait.
            ShouldHandle = attempt => new(attempt.AttemptNumber > 0 && IsTransient(attempt.Outcome.Exception)),
        };
        var builder = new ResiliencePipelineBuilder<object> { Name = "controller", TimeProvider = time };
        return WithTelemetry(builder, logging).AddHedging(hedging).Build();
    }

    private ValueTask CountRetry(OnRetryArguments<object> retry)
    {
        Interlocked.Increment(ref _retries);
        return ValueTask.CompletedTask;
    }

    private TimeSpan TimeoutFor(ResilienceContext context) =>
        IsOptional(context) && _options.Timeout > LongestOptionalWait ? LongestOptionalWait : _options.Timeout;

    /// <summary>Null leaves the delay to the exponential back-off.</summary>
    private TimeSpan? DelayFor(RetryDelayGeneratorArguments<object> attempt)
    {
        if (attempt.Outcome.Exception is RejectionException { RetryAfter: { } retryAfter })
        {
            return retryAfter;
        }

        return IsOptional(attempt.Context) ? _options.RetryDelay : null;
    }

    private int TriesFor(RetryPredicateArguments<object> attempt)
    {
        var error = attempt.Outcome.Exception;
        if (IsOptional(attempt.Context))
        {
            var retryAfter = (error as RejectionException)?.RetryAfter;
            var isSlow = error is TimeoutRejectedException || retryAfter > LongestOptionalRetryAfter;
            return IsTransient(error) && !isSlow ? MostOptionalTries : 1;
        }

        var isServerError = error is RejectionException { Status: HttpStatusCode.InternalServerError };
        var hasFallback = KindOf(attempt.Context).HasFlag(CallKind.HasFallback);
        return isServerError && hasFallback ? TriesBeforeFallback : TriesFor(error);
    }

    private int TriesFor(Exception? error) =>
        error switch
        {
            RejectionException rejection when rejection.RetryAfter > LongestRetryAfter => _nodes.Count,
            HttpRequestException { InnerException: AuthenticationException } => _nodes.Count,
            HttpRequestException failure when !HasAnswered && IsFailureToConnect(failure) => _nodes.Count + SpareTries,
            TimeoutRejectedException => _nodes.Count + SpareTries,
            _ => IsTransient(error) ? MostTries : 1,
        };
}
