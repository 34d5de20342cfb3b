using System.Net;
using NorthboundTE.Core.Settings;

namespace NorthboundTE.Formats.Settings;

/// <summary>
/// The settings file, the variables and the flags taken together. Each default stands once: here, or in the part that
/// uses it.
/// </summary>
public sealed record Configuration
{
    public ConnectionSettings Connection { get; init; } = new();

    public TrafficSettings Traffic { get; init; } = new();

    public NetworkOverrides Network { get; init; } = new();

    public PlanSettings Plan { get; init; } = new();

    /// <summary>Holds the <see cref="TunnelSettings.Chosen"/> tunnels.</summary>
    public string? TunnelsFile { get; init; }

    /// <summary>After this long, planning settles for the best safe plan so far.</summary>
    public TimeSpan? TimeLimit { get; init; }

    public GuardSettings Guards { get; init; } = new();

    public RunSettings Run { get; init; } = new();

    public OutputFormat Format { get; init; }

    /// <summary>Whether each request, retry and stage is logged.</summary>
    public bool Verbose { get; init; }

    /// <summary>The assumptions that were made in reading the settings file.</summary>
    public IReadOnlyList<string> Warnings { get; init; } = [];
}

/// <summary>How to reach the controller. A timeout that is null is left to the client's default.</summary>
public sealed record ConnectionSettings
{
    /// <summary>The nodes of one cluster, tried in turn.</summary>
    public IReadOnlyList<Uri> Nodes { get; init; } = [];

    public string Api { get; init; } = "auto";

    public string? User { get; init; }

    public string? Password { get; init; }

    /// <summary>If given, it is used instead of <see cref="Password"/>.</summary>
    public string? PasswordFile { get; init; }

    public string? CaFile { get; init; }

    public TimeSpan? RequestTimeout { get; init; }

    public TimeSpan? ConfirmTimeout { get; init; }

    /// <summary>The time allowed for all of one run's work with the controller, not counting its sample.</summary>
    public TimeSpan Deadline { get; init; } = TimeSpan.FromMinutes(30);

    /// <summary>Keeps the password out of anything that prints this record.</summary>
    public override string ToString() => string.Join(", ", Nodes);
}

/// <summary>Where flows and their rates come from: a file, else sFlow, else the controller's counters.</summary>
public sealed record TrafficSettings
{
    public string? DemandsFile { get; init; }

    /// <summary>The bit/s that a bare 1 stands for in a demands file that states no unit.</summary>
    public double? DemandsUnit { get; init; }

    public IPEndPoint? Sflow { get; init; }

    public TimeSpan Sample { get; init; } = TimeSpan.FromSeconds(10);

    /// <summary>How many of the largest flows sFlow names.</summary>
    public int Top { get; init; } = 1000;
}

public sealed record GuardSettings
{
    public int? MaxChanges { get; init; }

    /// <summary>
    /// The share of switches, links or hosts that may go missing from under our rules before a read is distrusted.
    /// </summary>
    public double MaxVanished { get; init; } = 0.4;

    /// <summary>Runs that share this folder keep out of each other's way.</summary>
    public string LockFolder { get; init; } = Path.GetTempPath();
}

public sealed record RunSettings
{
    /// <summary>A cron expression.</summary>
    public string Schedule { get; init; } = "*/10 * * * *";

    /// <summary>How often the topology is read between scheduled runs.</summary>
    public TimeSpan Watch { get; init; } = TimeSpan.FromSeconds(1);

    /// <summary>How long a host that has vanished keeps its routes. Enough to move a cable or restart a port.</summary>
    public TimeSpan HostGrace { get; init; } = TimeSpan.FromMinutes(1);

    public string? MetricsFile { get; init; }

    public OutputFormat? LogFormat { get; init; }
}

public enum OutputFormat
{
    Text,
    Json,
}
