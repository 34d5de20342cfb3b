using Microsoft.Extensions.Logging;

namespace NorthboundTE.Controllers;

/// <summary>How to reach a controller.</summary>
/// <param name="Urls">One for each cluster node to fail over to, such as <c>http://10.0.0.1:8181</c>.</param>
public sealed record ControllerOptions(params IReadOnlyList<string> Urls)
{
    public ControllerApi Api { get; init; }

    /// <summary>By default the one in the URL, else the controller's stock account.</summary>
    public string? User { get; init; }

    /// <inheritdoc cref="User"/>
    public string? Password { get; init; }

    /// <summary>
    /// Gives the password in place of <see cref="Password"/>. It is called on connecting, and again whenever the
    /// controller turns the password down, so that a connection outlives a change of password.
    /// </summary>
    public Func<string?>? ReadPassword { get; init; }

    /// <summary>A PEM or DER file of the certificate authorities to trust in place of the system's.</summary>
    public string? CaFile { get; init; }

    /// <summary>For one try at one request, its whole reply included.</summary>
    public TimeSpan Timeout { get; init; } = TimeSpan.FromSeconds(60);

    /// <summary>The first wait before a retry; later ones double.</summary>
    public TimeSpan RetryDelay { get; init; } = TimeSpan.FromMilliseconds(50);

    /// <summary>
    /// How long a node may leave a read unanswered before the next node is asked too. 2 s by default.
    /// </summary>
    public TimeSpan HedgeDelay { get; init; } = TimeSpan.FromSeconds(2);

    /// <summary>
    /// How long a read goes on asking before it calls a switch's rules unseen. The default of 12 s spans two of
    /// ONOS's polls, and four of OpenDaylight's. With zero, the first reply decides.
    /// </summary>
    public TimeSpan StatisticsPatience { get; init; } = TimeSpan.FromSeconds(12);

    /// <summary>
    /// This long after connecting, every call fails. None by default. For a connection that is kept, see
    /// <see cref="Controller.WithDeadline"/>.
    /// </summary>
    public TimeSpan? Deadline { get; init; }

    /// <summary>Told of each request, retry, timeout and break, never with a credential. None by default.</summary>
    internal ILoggerFactory? Logging { get; init; }

    /// <summary>Leaves out the members that a record would print, as they hold credentials.</summary>
    public override string ToString() => nameof(ControllerOptions);
}

public enum ControllerApi
{
    Auto,
    Onos,
    Odl,
}
