using NorthboundTE.Core.Settings;
using NorthboundTE.Formats.Documents;

namespace NorthboundTE.Formats.Settings;

/// <summary>Every setting that a flag, a variable and the file can all give.</summary>
public static class SettingCatalog
{
    /// <summary>Has no flag, which other users could read, and no key, which would end up in version control.</summary>
    public const string PasswordVariable = "NBTE_PASSWORD";

    public static IReadOnlyList<Setting> All { get; } =
    [
        Connection("controller", "URL", "The controller; for a cluster, its nodes with commas between them", (c, v) =>
            c with
            {
                Nodes = v.AsUrls(),
            }
        ),
        Connection("api", "auto|onos|odl", "The controller's API (default: auto)", (c, v) =>
            c with
            {
                Api = v.AsOneOf("auto", "onos", "odl"),
            }
        ),
        Connection("user", "NAME", "The account on the controller (default: its stock account)", (c, v) =>
            c with
            {
                User = v.Text,
            }
        ),
        Connection("password-file", "FILE", $"Holds the account's password; or set {PasswordVariable}", (c, v) =>
            c with
            {
                PasswordFile = v.Text,
            }
        ),
        Connection("ca-file", "FILE", "The certificate of a private CA to trust, in PEM", (c, v) =>
            c with
            {
                CaFile = v.Text,
            }
        ),
        Connection(
            "request-timeout",
            "TIME",
            "How long one request may take before it is tried again (default: 60s)",
            (c, v) => c with { RequestTimeout = v.AsInterval() }
        ),
        Connection("deadline", "TIME", "How long one run may take, beyond its sample (default: 30min)", (c, v) =>
            c with
            {
                Deadline = v.AsInterval(),
            }
        ),
        new(SettingGroup.Connection, "verbose", null, "Log each request, retry and stage on standard error", (c, v) =>
            c with
            {
                Verbose = v.AsBoolean(),
            }
        ),
        Network("table-size", "N", "The entries that each switch holds (default: as reported, else 4000)", (n, v) =>
            n with
            {
                TableSize = v.AsInteger(least: 1),
            }
        ),
        Network("capacity", "RATE", "The capacity of each link (default: as reported, else 1Gbps)", (n, v) =>
            n with
            {
                Links = n.Links with { Capacity = v.AsCapacity() },
            }
        ),
        Network("delay", "TIME", "The delay of each link (default: as reported, else none)", (n, v) =>
            n with
            {
                Links = n.Links with { Delay = v.AsDelay() },
            }
        ),
        Network("loss", "SHARE", "The loss of each link (default: as reported, else none)", (n, v) =>
            n with
            {
                Links = n.Links with { Loss = v.AsShare() },
            }
        ),
        Traffic("demands", "FILE", "The whole traffic; without it, flows are measured", (t, v) =>
            t with
            {
                DemandsFile = v.Text,
                Sflow = null,
            }
        ),
        Traffic("sflow", "ADDRESS", "Also find flows in the sFlow that arrives here, as 127.0.0.1:6343", (t, v) =>
            t with
            {
                Sflow = v.AsEndpoint(SettingValues.SflowPort),
                DemandsFile = null,
            }
        ),
        Traffic("sample", "TIME", "How long to measure for (default: 10s)", (t, v) =>
            t with
            {
                Sample = v.AsInterval(allowZero: true),
            }
        ),
        Traffic(
            "top",
            "N",
            "How many of the largest flows to take from sFlow, or to write with measure (default: 1000)",
            (t, v) => t with { Top = v.AsInteger(least: 1, most: 1_000_000) }
        ),
        Planning(
            "strategy",
            "NAME",
            "hifi, hybrid, qos, tunnels, or a baseline: shortest, exact, edge (default: hifi)",
            (p, v) => p with { Strategy = v.Text.ToLowerInvariant() }
        ),
        Planning("solver", "default|paper|exact", "Our algorithm, the published one, or the integer program", (p, v) =>
            p with
            {
                Solver = v.AsEnum<SolverChoice>(),
            }
        ),
        Planning(
            "new-flows",
            "auto|report|forward",
            "What becomes of a flow that is not known yet (default: auto)",
            (p, v) => p with { NewFlows = v.AsEnum<NewFlows>() }
        ),
        Planning("delegate", null, "Lend a full switch its neighbours' spare entries", (p, v) =>
            p with
            {
                Delegate = v.AsBoolean(),
            }
        ),
        Planning("min-gain", "SHARE", "The fall in utilisation that is worth moving routes for (default: 1%)", (p, v) =>
            p with
            {
                MinGain = v.AsShare(),
            }
        ),
        Planning(
            "reserve",
            "SHARE",
            "The part of each table left to the reactive app (default: 5% live, else none)",
            (p, v) => p with { Reserve = v.AsShare() }
        ),
        Planning("allow-partition", null, "Leave out demands that no path can carry, instead of refusing", (p, v) =>
            p with
            {
                AllowPartition = v.AsBoolean(),
            }
        ),
        Planning("tunnel-ceiling", "SHARE", "The utilisation up to which tunnels share a link (default: 80%)", (p, v) =>
            p with
            {
                Tunnels = p.Tunnels with { Ceiling = v.AsShare() },
            }
        ),
        new(SettingGroup.Planning, "tunnels", "FILE", "Tunnels already chosen, for the strategy of that name", (c, v) =>
            c with
            {
                TunnelsFile = v.Text,
            }
        ),
        new(SettingGroup.Planning, "time-limit", "TIME", "Settle for the best safe plan found in this time", (c, v) =>
            c with
            {
                TimeLimit = v.AsInterval(),
            }
        ),
        Guard("max-changes", "N", "Refuse a plan with more rule changes (default: no limit)", (g, v) =>
            g with
            {
                MaxChanges = v.AsInteger(),
            }
        ),
        Guard(
            "max-vanished",
            "SHARE",
            "Refuse when more of the network has gone from under our rules (default: 40%)",
            (g, v) => g with { MaxVanished = v.AsShare() }
        ),
        Guard(
            "lock-dir",
            "DIR",
            "Where runs against one controller exclude each other (default: the temporary folder)",
            (g, v) => g with { LockFolder = v.Text }
        ),
        Connection(
            "confirm-timeout",
            "TIME",
            "How long a stage may take to reach the switches before the apply is undone (default: 90s)",
            (c, v) => c with { ConfirmTimeout = v.AsInterval() }
        ) with
        {
            Group = SettingGroup.Writing,
        },
        Run("schedule", "CRON", "When to plan and apply, in local time (default: \"*/10 * * * *\")", (r, v) =>
            r with
            {
                Schedule = v.Text,
            }
        ),
        Run("watch", "TIME", "How often to look for a change of topology (default: 1s)", (r, v) =>
            r with
            {
                Watch = v.AsInterval(),
            }
        ),
        Run("host-grace", "TIME", "How long a host that has vanished keeps its routes (default: 1min)", (r, v) =>
            r with
            {
                HostGrace = v.AsInterval(allowZero: true),
            }
        ),
        Run("metrics-file", "FILE", "Keep Prometheus metrics in this file", (r, v) => r with { MetricsFile = v.Text }),
        Run("log-format", "text|json", "How to write the log (default: as --format)", (r, v) =>
            r with
            {
                LogFormat = v.AsEnum<OutputFormat>(),
            }
        ),
        new(SettingGroup.Output, "format", "text|json", "How to print the result (default: text)", (c, v) =>
            c with
            {
                Format = v.AsEnum<OutputFormat>(),
            }
        ),
    ];

    /// <summary>Lays the <c>NBTE_*</c> variables over a configuration. One that is empty counts as unset.</summary>
    public static Configuration WithVariables(this Configuration configuration, Func<string, string?> variable)
    {
        if (variable(PasswordVariable) is { Length: > 0 } password)
        {
            configuration = configuration with
            {
                Connection = configuration.Connection with { Password = password, PasswordFile = null },
            };
        }

        return All.Aggregate(configuration, (result, setting) =>
            variable(setting.Variable) is { Length: > 0 } text
                ? setting.SetFrom(result, setting.Variable, text)
                : result
        );
    }

    private static Setting Connection(
        string key,
        string value,
        string help,
        Func<ConnectionSettings, Node, ConnectionSettings> set
    ) => new(SettingGroup.Connection, key, value, help, (c, v) => c with { Connection = set(c.Connection, v) });

    private static Setting Network(
        string key,
        string value,
        string help,
        Func<NetworkOverrides, Node, NetworkOverrides> set
    ) => new(SettingGroup.Network, key, value, help, (c, v) => c with { Network = set(c.Network, v) });

    private static Setting Traffic(
        string key,
        string value,
        string help,
        Func<TrafficSettings, Node, TrafficSettings> set
    ) => new(SettingGroup.Traffic, key, value, help, (c, v) => c with { Traffic = set(c.Traffic, v) });

    private static Setting Planning(
        string key,
        string? value,
        string help,
        Func<PlanSettings, Node, PlanSettings> set
    ) => new(SettingGroup.Planning, key, value, help, (c, v) => c with { Plan = set(c.Plan, v) });

    private static Setting Guard(string key, string value, string help, Func<GuardSettings, Node, GuardSettings> set) =>
        new(SettingGroup.Writing, key, value, help, (c, v) => c with { Guards = set(c.Guards, v) });

    private static Setting Run(string key, string value, string help, Func<RunSettings, Node, RunSettings> set) =>
        new(SettingGroup.Schedule, key, value, help, (c, v) => c with { Run = set(c.Run, v) });
}
