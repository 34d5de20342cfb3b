using System.Security.Authentication;
using Polly;
using Polly.CircuitBreaker;
using Polly.Retry;
using Polly.Timeout;

namespace NorthboundTE.Controllers.Http;

/// <summary>The one pipeline that every request passes: retries around a circuit breaker around a timeout. Every request we send is idempotent.</summary>
internal sealed class Resilience
{
    /// <summary>If 30% of requests fail, all of these tries do once in 200 million calls. They span about 20 s.</summary>
    private const int MostTries = 16;

    private static readonly TimeSpan LongestRetryAfter = TimeSpan.FromMinutes(2);

    private readonly int _nodes;
    private long _retries;

    public Resilience(ControllerOptions options, TimeProvider time)
    {
        _nodes = options.Urls.Count;
        Pipeline = new ResiliencePipelineBuilder { TimeProvider = time }
            .AddRetry(new RetryStrategyOptions
            {
                MaxRetryAttempts = MostTries - 1,
                BackoffType = DelayBackoffType.Exponential,
                UseJitter = true,
                Delay = options.RetryDelay,
                MaxDelay = 40 * options.RetryDelay,
                ShouldHandle = attempt => new(attempt.AttemptNumber + 1 < TriesFor(attempt.Outcome.Exception)),
                DelayGenerator = attempt => new((attempt.Outcome.Exception as RejectionException)?.RetryAfter),
                OnRetry = _ =>
                {
                    Interlocked.Increment(ref _retries);
                    return default;
                },
            })
            .AddCircuitBreaker(new CircuitBreakerStrategyOptions
            {
                // Opens for a controller that is down, and practically never for one that is merely flaky.
                FailureRatio = 0.95,
                MinimumThroughput = 24,
                SamplingDuration = TimeSpan.FromSeconds(30),
                BreakDuration = TimeSpan.FromSeconds(1),
                ShouldHandle = attempt => new(MayPass(attempt.Outcome.Exception)),
            })
            .AddTimeout(options.Timeout)
            .Build();
    }

    public ResiliencePipeline Pipeline { get; }

    public long Retries => Interlocked.Read(ref _retries);

    /// <summary>Until a controller has answered once, failing to connect more likely means a wrong address than a restart.</summary>
    public bool HasAnswered { get; set; }

    /// <summary>Whether trying again, perhaps at another node, may help.</summary>
    public static bool MayPass(Exception? error) =>
        error is RejectionException { MayPass: true } or HttpRequestException or IOException or TimeoutRejectedException or BrokenCircuitException;

    private static bool IsFailureToConnect(HttpRequestException failure) => failure.HttpRequestError
        is HttpRequestError.ConnectionError or HttpRequestError.NameResolutionError or HttpRequestError.SecureConnectionError or HttpRequestError.InvalidResponse;

    private int TriesFor(Exception? error) => error switch
    {
        RejectionException rejection when rejection.RetryAfter > LongestRetryAfter => _nodes,
        HttpRequestException { InnerException: AuthenticationException } => _nodes,
        HttpRequestException failure when !HasAnswered && IsFailureToConnect(failure) => _nodes + 2,
        TimeoutRejectedException => _nodes + 2,
        _ => MayPass(error) ? MostTries : 1,
    };
}
