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

/// <summary>The one pipeline that every request passes: retries around a circuit breaker around a timeout. Every request we send is idempotent.</summary>
internal sealed class Resilience
{
    /// <summary>If 30% of requests fail, all of these tries do once in 200 million calls. They span about 20 s.</summary>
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

    private static readonly TimeSpan LongestRetryAfter = TimeSpan.FromMinutes(2);

    /// <summary>Optional replies are small, and a repair may be waiting behind one.</summary>
    private static readonly TimeSpan LongestOptionalWait = TimeSpan.FromSeconds(5);

    /// <summary>The shortest wait that the header can state.</summary>
    private static readonly TimeSpan LongestOptionalRetryAfter = TimeSpan.FromSeconds(1);

    private static readonly ResiliencePropertyKey<CallKind> KindKey = new(nameof(CallKind));

    private readonly int _nodes;
    private readonly ResiliencePipeline _pipeline;
    private long _retries;

    public Resilience(ControllerOptions options, TimeProvider time, ILoggerFactory? logging)
    {
        _nodes = options.Urls.Count;
        Hedging = _nodes > 1 ? BuildHedging(options, time, logging) : ResiliencePipeline<NodeReply>.Empty;
        _pipeline = WithTelemetry(new ResiliencePipelineBuilder { Name = "controller", TimeProvider = time }, logging)
            .AddRetry(
                new RetryStrategyOptions
                {
                    MaxRetryAttempts = MostTries - 1,
                    BackoffType = DelayBackoffType.Exponential,
                    UseJitter = true,
                    Delay = options.RetryDelay,
                    MaxDelay = 40 * options.RetryDelay,
                    ShouldHandle = attempt => new(attempt.AttemptNumber + 1 < TriesFor(attempt)),
                    DelayGenerator = attempt => new(DelayFor(attempt, options)),
                    OnRetry = _ =>
                    {
                        Interlocked.Increment(ref _retries);
                        return default;
                    },
                }
            )
            .AddCircuitBreaker(
                new CircuitBreakerStrategyOptions
                {
                    // Opens for a controller that is down, and practically never for one that is merely flaky.
                    FailureRatio = 0.95,
                    MinimumThroughput = 24,
                    SamplingDuration = TimeSpan.FromSeconds(30),
                    BreakDuration = TimeSpan.FromSeconds(1),

                    // One resource that is broken says nothing of the controller.
                    ShouldHandle = attempt => new(!IsOptional(attempt.Context) && MayPass(attempt.Outcome.Exception)),
                }
            )
            .AddTimeout(
                new TimeoutStrategyOptions { TimeoutGenerator = attempt => new(TimeoutFor(attempt.Context, options)) }
            )
            .Build();
    }

    /// <summary>Within one try at a read, asks a further node each time that those asked so far stay silent.</summary>
    public ResiliencePipeline<NodeReply> Hedging { get; }

    public long Retries => Interlocked.Read(ref _retries);

    /// <summary>Until a controller has answered once, failing to connect more likely means a wrong address than a restart.</summary>
    public bool HasAnswered { get; set; }

    /// <summary>Whether trying again, perhaps at another node, may help.</summary>
    public static bool MayPass(Exception? error) =>
        error
            is RejectionException { MayPass: true }
                or HttpRequestException
                or IOException
                or TimeoutRejectedException
                or BrokenCircuitException;

    public async Task ExecuteAsync(CallKind kind, Func<CancellationToken, Task> tryOnce, CancellationToken cancellation)
    {
        var context = ResilienceContextPool.Shared.Get(cancellation);
        try
        {
            context.Properties.Set(KindKey, kind);
            await _pipeline.ExecuteAsync(async attempt => await tryOnce(attempt.CancellationToken), context);
        }
        finally
        {
            ResilienceContextPool.Shared.Return(context);
        }
    }

    private static CallKind KindOf(ResilienceContext context) => context.Properties.GetValue(KindKey, CallKind.Read);

    private static bool IsOptional(ResilienceContext context) => KindOf(context).HasFlag(CallKind.Optional);

    private static TimeSpan TimeoutFor(ResilienceContext context, ControllerOptions options) =>
        IsOptional(context) && options.Timeout > LongestOptionalWait ? LongestOptionalWait : options.Timeout;

    /// <summary>Null leaves it to the exponential back-off.</summary>
    private static TimeSpan? DelayFor(RetryDelayGeneratorArguments<object> attempt, ControllerOptions options)
    {
        var asked = (attempt.Outcome.Exception as RejectionException)?.RetryAfter;
        return IsOptional(attempt.Context) ? asked ?? options.RetryDelay : asked;
    }

    private static ResiliencePipeline<NodeReply> BuildHedging(
        ControllerOptions options,
        TimeProvider time,
        ILoggerFactory? logging
    )
    {
        var hedging = new HedgingStrategyOptions<NodeReply>
        {
            MaxHedgedAttempts = Math.Min(options.Urls.Count - 1, MostHedges),
            Delay = options.HedgeDelay,

            // A failure at the node in use is for the retry to handle. One at a spare node must not end the wait.
            ShouldHandle = attempt => new(attempt.AttemptNumber > 0 && MayPass(attempt.Outcome.Exception)),
        };
        var builder = new ResiliencePipelineBuilder<NodeReply> { Name = "controller", TimeProvider = time };
        return WithTelemetry(builder, logging).AddHedging(hedging).Build();
    }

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

    private int TriesFor(RetryPredicateArguments<object> attempt)
    {
        var error = attempt.Outcome.Exception;
        if (IsOptional(attempt.Context))
        {
            var asked = (error as RejectionException)?.RetryAfter;
            var isSlow = error is TimeoutRejectedException || asked > LongestOptionalRetryAfter;
            return MayPass(error) && !isSlow ? MostOptionalTries : 1;
        }

        var isServerError = error is RejectionException { Status: HttpStatusCode.InternalServerError };
        var hasFallback = KindOf(attempt.Context).HasFlag(CallKind.HasFallback);
        return isServerError && hasFallback ? TriesBeforeFallback : TriesFor(error);
    }

    private int TriesFor(Exception? error) =>
        error switch
        {
            RejectionException rejection when rejection.RetryAfter > LongestRetryAfter => _nodes,
            HttpRequestException { InnerException: AuthenticationException } => _nodes,
            HttpRequestException failure when !HasAnswered && IsFailureToConnect(failure) => _nodes + 2,
            TimeoutRejectedException => _nodes + 2,
            _ => MayPass(error) ? MostTries : 1,
        };
}
