using System.Collections.Concurrent;

namespace NorthboundTE.Sandbox.Http;

/// <summary>The latest requests.</summary>
internal sealed class RequestLog
{
    /// <summary>The log is bounded, as a sandbox may run for days.</summary>
    private const int Capacity = 10_000;

    private readonly ConcurrentQueue<SandboxRequest> _requests = new();

    public void Add(SandboxRequest request)
    {
        _requests.Enqueue(request);
        if (_requests.Count > Capacity)
        {
            _requests.TryDequeue(out _);
        }
    }

    public SandboxRequest[] Recent() => [.. _requests];

    public void Clear() => _requests.Clear();
}
