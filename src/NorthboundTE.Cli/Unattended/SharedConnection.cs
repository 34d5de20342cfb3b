using NorthboundTE.Cli.Reading;
using NorthboundTE.Cli.Shell;
using NorthboundTE.Controllers;
using NorthboundTE.Core;
using NorthboundTE.Formats.Settings;

namespace NorthboundTE.Cli.Unattended;

/// <summary>
/// The one connection of a run, for its watch and its cycles. It remembers which node of a cluster works, so a repair
/// does not have to find that out again.
/// </summary>
internal sealed class SharedConnection : IDisposable
{
    private readonly ConnectionSettings _settings;
    private readonly ControllerOptions _options;
    private readonly TimeProvider _time;
    private readonly Lock _lock = new();
    private readonly List<IController> _replaced = [];
    private IController? _current;
    private long _retriesOfClosed;

    /// <exception cref="InputException">No controller is named, or the password file cannot be read.</exception>
    public SharedConnection(Invocation invocation)
    {
        _settings = invocation.Settings.Connection;
        _time = invocation.Time;

        var options = _settings.ForClient();
        var password = new PasswordReader(_settings, options.Password, invocation.Log);
        _options = options with { ReadPassword = password.Read, Logging = invocation.Logging };
    }

    /// <summary>How many requests have been sent again since the run began.</summary>
    public long Retries
    {
        get
        {
            lock (_lock)
            {
                return _retriesOfClosed + _replaced.Sum(old => old.Retries) + (_current?.Retries ?? 0);
            }
        }
    }

    /// <summary>The connection for one job. Disposing of the result leaves the connection open.</summary>
    public async Task<IController> OpenAsync(TimeSpan deadline, CancellationToken cancellation)
    {
        // Nobody waits for another's attempt to connect, which may hang for much longer than their own deadline.
        var shared = _current;
        if (shared is null)
        {
            var connected = await ConnectAsync(deadline, cancellation);
            shared = KeepFirst(connected);
        }

        return shared.WithDeadline(deadline, _time);
    }

    /// <summary>
    /// Finds out anew what answers, since a controller may come back from an outage as another version. If that
    /// fails, as when the CA file has gone, the old connection stays.
    /// </summary>
    public async Task RenewAsync(TimeSpan deadline, CancellationToken cancellation)
    {
        if (_current is not { } old)
        {
            return;
        }

        try
        {
            var renewed = await ConnectAsync(deadline, cancellation);
            lock (_lock)
            {
                _replaced.Add(old);
                _current = renewed;
            }
        }
        catch (InputException)
        {
            // The next read says whether the controller is there.
        }
    }

    /// <summary>Call it between cycles, as the one under way may still use a connection that was replaced.</summary>
    public void CloseReplaced()
    {
        lock (_lock)
        {
            foreach (var old in _replaced)
            {
                Close(old);
            }

            _replaced.Clear();
        }
    }

    public void Dispose()
    {
        CloseReplaced();
        _current?.Dispose();
    }

    private async Task<IController> ConnectAsync(TimeSpan deadline, CancellationToken cancellation)
    {
        using var timeout = new CancellationTokenSource(deadline, _time);
        using var cancelOrTimeout = CancellationTokenSource.CreateLinkedTokenSource(cancellation, timeout.Token);
        try
        {
            return await Controller.ConnectAsync(_options, _time, cancelOrTimeout.Token);
        }
        catch (OperationCanceledException error) when (!cancellation.IsCancellationRequested)
        {
            var waited = $"no reply within {deadline.TotalSeconds:0.###} s";
            throw new InputException($"Cannot reach the controller at {_settings}: {waited}.", error);
        }
    }

    /// <summary>Of two connections that were made at once, the first is shared and the second closed.</summary>
    private IController KeepFirst(IController connected)
    {
        lock (_lock)
        {
            _current ??= connected;
            if (_current != connected)
            {
                Close(connected);
            }

            return _current;
        }
    }

    private void Close(IController controller)
    {
        _retriesOfClosed += controller.Retries;
        controller.Dispose();
    }
}
