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

    /// <summary>A PEM or DER file of the certificate authorities to trust in place of the system's.</summary>
    public string? CaFile { get; init; }

    /// <summary>For one try at one request, its whole reply included.</summary>
    public TimeSpan Timeout { get; init; } = TimeSpan.FromSeconds(60);

    /// <summary>The first wait before a retry; later ones double.</summary>
    public TimeSpan RetryDelay { get; init; } = TimeSpan.FromMilliseconds(50);

    /// <summary>This long after connecting, every call fails. None by default.</summary>
    public TimeSpan? Deadline { get; init; }

    /// <summary>Leaves out the members that a record would print, as they hold credentials.</summary>
    public override string ToString() => nameof(ControllerOptions);
}

public enum ControllerApi
{
    Auto,
    Onos,
    Odl,
}
