using NorthboundTE.Core.Settings;
using NorthboundTE.Formats.Documents;

namespace NorthboundTE.Formats.Settings;

/// <summary>Every setting that a flag, a variable and the file can all give.</summary>
public static class SettingCatalog
{
    /// <summary>Has no flag, which other users could read, and no key, which version control would keep.</summary>
    public const string PasswordVariable = "NBTE_PASSWORD";

    /// <summary>More flows than any table holds. It bounds the memory that measuring takes.</summary>
    private const int MostSampledFlows = 1_000_000;

    public static IReadOnlyList<Setting> All { get; } =
    [
        .. ConnectionGroup(),
        .. NetworkGroup(),
        .. TrafficGroup(),
        .. PlanningGroup(),
        .. WritingGroup(),
        .. ScheduleGroup(),
        .. OutputGroup(),
    ];

    /// <summary>Lays the <c>NBTE_*</c> variables over a configuration. One that is empty counts as unset.</summary>
    public static Configuration WithVariables(this Configuration configuration, Func<string, string?> variable)
    {
        var password = variable(PasswordVariable);
        if (!string.IsNullOrEmpty(password))
        {
            var connection = configuration.Connection with { Password = password, PasswordFile = null };
            configuration = configuration with { Connection = connection };
        }

        foreach (var setting in All)
        {
            var text = variable(setting.Variable);
            if (!string.IsNullOrEmpty(text))
            {
                configuration = setting.SetFrom(configuration, setting.Variable, text);
            }
        }

        return configuration;
    }

    private static Setting[] ConnectionGroup() =>
        [
            Connection(
                "controller",
                "URL",
                (connection, value) => connection with { Nodes = value.AsUrls() },
                "The controller; for a cluster, its nodes with commas between them"
            ),
            Connection(
                "api",
                "auto|onos|odl",
                (connection, value) => connection with { Api = value.AsOneOf("auto", "onos", "odl") },
                "The controller's API (default: auto)"
            ),
            Connection(
                "user",
                "NAME",
                (connection, value) => connection with { User = value.Text },
                "The account on the controller (default: its stock account)"
            ),
            Connection(
                "password-file",
                "FILE",
                (connection, value) => connection with { PasswordFile = value.Text },
                $"Holds the account's password; or set {PasswordVariable}"
            ),
            Connection(
                "ca-file",
                "FILE",
                (connection, value) => connection with { CaFile = value.Text },
                "The certificate of a private CA to trust, in PEM"
            ),
            Connection(
                "request-timeout",
                "TIME",
                (connection, value) => connection with { RequestTimeout = value.AsInterval() },
                "How long one request may take before it is tried again (default: 60s)"
            ),
            Connection(
                "deadline",
                "TIME",
                (connection, value) => connection with { Deadline = value.AsInterval() },
                "How long one run may take, beyond its sample (default: 30min)"
            ),
            General(
                SettingGroup.Connection,
                "verbose",
                valueName: null,
                (configuration, value) => configuration with { Verbose = value.AsBoolean() },
                "Log each request, retry and stage on standard error"
            ),
        ];

    private static Setting[] NetworkGroup() =>
        [
            Network(
                "table-size",
                "N",
                (network, value) => network with { TableSize = value.AsInteger(least: 1) },
                "The entries that each switch holds (default: as reported, else 4000)"
            ),
            Network(
                "group-table-size",
                "N",
                (network, value) => network with { GroupTableSize = value.AsInteger() },
                "The groups that each switch holds; 0 if it takes none (default: as reported, else 64)"
            ),
            Network(
                "capacity",
                "RATE",
                (network, value) => network with { Links = network.Links with { Capacity = value.AsCapacity() } },
                "The capacity of each link (default: as reported, else 1Gbps)"
            ),
            Network(
                "delay",
                "TIME",
                (network, value) => network with { Links = network.Links with { Delay = value.AsDelay() } },
                "The delay of each link (default: as reported, else none)"
            ),
            Network(
                "loss",
                "SHARE",
                (network, value) => network with { Links = network.Links with { Loss = value.AsShare() } },
                "The loss of each link (default: as reported, else none)"
            ),
        ];

    private static Setting[] TrafficGroup() =>
        [
            Traffic(
                "demands",
                "FILE",
                (traffic, value) => traffic with { DemandsFile = value.Text, Sflow = null },
                "The whole traffic; without it, flows are measured"
            ),
            Traffic(
                "demands-unit",
                "UNIT",
                (traffic, value) => traffic with { DemandsUnit = value.AsRateUnit() },
                "The unit of bare rates in demands that state none, as Mbps (default: bit/s)"
            ),
            Traffic(
                "sflow",
                "ADDRESS",
                (traffic, value) =>
                    traffic with
                    {
                        Sflow = value.AsEndpoint(SettingValues.SflowPort),
                        DemandsFile = null,
                    },
                "Also find flows in the sFlow that arrives here, as 127.0.0.1:6343"
            ),
            Traffic(
                "sample",
                "TIME",
                (traffic, value) => traffic with { Sample = value.AsInterval(allowZero: true) },
                "How long to measure for (default: 10s)"
            ),
            Traffic(
                "top",
                "N",
                (traffic, value) => traffic with { Top = value.AsInteger(least: 1, most: MostSampledFlows) },
                "How many of the largest flows to take from sFlow, or to write with measure (default: 1000)"
            ),
        ];

    private static Setting[] PlanningGroup() =>
        [
            Planning(
                "strategy",
                "NAME",
                (plan, value) => plan with { Strategy = value.Text.ToLowerInvariant() },
                "hifi, hybrid, qos, tunnels, or a baseline: shortest, exact, edge (default: hifi)"
            ),
            Planning(
                "solver",
                "default|paper|exact",
                (plan, value) => plan with { Solver = value.AsEnum<SolverChoice>() },
                "Our algorithm, the published one, or the integer program"
            ),
            Planning(
                "new-flows",
                "auto|report|forward",
                (plan, value) => plan with { NewFlows = value.AsEnum<NewFlows>() },
                "What becomes of a flow that is not known yet (default: auto)"
            ),
            Planning(
                "protect",
                "auto|links|off",
                (plan, value) => plan with { Protect = value.AsEnum<Protection>() },
                "Give rules backups, so that traffic survives a cut cable (default: auto)"
            ),
            Planning(
                "delegate",
                valueName: null,
                (plan, value) => plan with { Delegate = value.AsBoolean() },
                "Lend a full switch its neighbours' spare entries"
            ),
            Planning(
                "min-gain",
                "SHARE",
                (plan, value) => plan with { MinGain = value.AsShare() },
                "The fall in utilisation that is worth moving routes for (default: 1%)"
            ),
            Planning(
                "max-utilization",
                "SHARE",
                (plan, value) => plan with { MaxUtilization = value.AsShare() },
                "Count fewer flows if that keeps links below this load (default: 90%)"
            ),
            Planning(
                "max-extra-hops",
                "N",
                (plan, value) => plan with { MaxExtraHops = value.AsInteger() },
                "How many hops more than its shortest path a flow may take (default: any)"
            ),
            Planning(
                "merge-routes",
                "on|off",
                (plan, value) => plan with { MergeRoutes = value.AsBoolean() },
                "Merge routes by address prefix where tables are too small (default: on)"
            ),
            Planning(
                "reserve",
                "SHARE",
                (plan, value) => plan with { Reserve = value.AsShare() },
                "The part of each table left to the reactive app (default: 5% live, else none)"
            ),
            Planning(
                "allow-partition",
                valueName: null,
                (plan, value) => plan with { AllowPartition = value.AsBoolean() },
                "Leave out demands that no path can carry, instead of refusing"
            ),
            Planning(
                "tunnel-ceiling",
                "SHARE",
                (plan, value) => plan with { Tunnels = plan.Tunnels with { Ceiling = value.AsShare() } },
                "The utilisation up to which tunnels share a link (default: 80%)"
            ),
            General(
                SettingGroup.Planning,
                "tunnels",
                "FILE",
                (configuration, value) => configuration with { TunnelsFile = value.Text },
                "Tunnels already chosen, for the strategy of that name"
            ),
            General(
                SettingGroup.Planning,
                "time-limit",
                "TIME",
                (configuration, value) => configuration with { TimeLimit = value.AsInterval() },
                "Settle for the best safe plan found in this time"
            ),
        ];

    private static Setting[] WritingGroup() =>
        [
            Guard(
                "max-changes",
                "N",
                (guards, value) => guards with { MaxChanges = value.AsInteger() },
                "Refuse a plan with more changes of rules and groups (default: no limit)"
            ),
            Guard(
                "max-vanished",
                "SHARE",
                (guards, value) => guards with { MaxVanished = value.AsShare() },
                "Refuse when more of the network has gone from under our rules (default: 40%)"
            ),
            Guard(
                "lock-dir",
                "DIR",
                (guards, value) => guards with { LockFolder = value.Text },
                "Where runs against one controller exclude each other (default: the temporary folder)"
            ),
            Connection(
                "confirm-timeout",
                "TIME",
                (connection, value) => connection with { ConfirmTimeout = value.AsInterval() },
                "How long a stage may take to reach the switches before the apply is undone (default: 90s)",
                SettingGroup.Writing
            ),
        ];

    private static Setting[] ScheduleGroup() =>
        [
            Run(
                "schedule",
                "CRON",
                (run, value) => run with { Schedule = value.Text },
                "When to plan and apply, in local time (default: \"*/10 * * * *\")"
            ),
            Run(
                "watch",
                "TIME",
                (run, value) => run with { Watch = value.AsInterval() },
                "How often to look for a change of topology (default: 1s)"
            ),
            Run(
                "host-grace",
                "TIME",
                (run, value) => run with { HostGrace = value.AsInterval(allowZero: true) },
                "How long a host that has vanished keeps its routes (default: 1min)"
            ),
            Run(
                "metrics-file",
                "FILE",
                (run, value) => run with { MetricsFile = value.Text },
                "Keep Prometheus metrics in this file"
            ),
            Run(
                "log-format",
                "text|json",
                (run, value) => run with { LogFormat = value.AsEnum<OutputFormat>() },
                "How to write the log (default: as --format)"
            ),
        ];

    private static Setting[] OutputGroup() =>
        [
            General(
                SettingGroup.Output,
                "format",
                "text|json",
                (configuration, value) => configuration with { Format = value.AsEnum<OutputFormat>() },
                "How to print the result (default: text)"
            ),
        ];

    private static Setting Connection(
        string key,
        string? valueName,
        Func<ConnectionSettings, Node, ConnectionSettings> set,
        string help,
        SettingGroup group = SettingGroup.Connection
    )
    {
        return new Setting(group, key, valueName, help, Set);

        Configuration Set(Configuration configuration, Node value) =>
            configuration with
            {
                Connection = set(configuration.Connection, value),
            };
    }

    private static Setting Network(
        string key,
        string? valueName,
        Func<NetworkOverrides, Node, NetworkOverrides> set,
        string help
    )
    {
        return new Setting(SettingGroup.Network, key, valueName, help, Set);

        Configuration Set(Configuration configuration, Node value) =>
            configuration with
            {
                Network = set(configuration.Network, value),
            };
    }

    private static Setting Traffic(
        string key,
        string? valueName,
        Func<TrafficSettings, Node, TrafficSettings> set,
        string help
    )
    {
        return new Setting(SettingGroup.Traffic, key, valueName, help, Set);

        Configuration Set(Configuration configuration, Node value) =>
            configuration with
            {
                Traffic = set(configuration.Traffic, value),
            };
    }

    private static Setting Planning(
        string key,
        string? valueName,
        Func<PlanSettings, Node, PlanSettings> set,
        string help
    )
    {
        return new Setting(SettingGroup.Planning, key, valueName, help, Set);

        Configuration Set(Configuration configuration, Node value) =>
            configuration with
            {
                Plan = set(configuration.Plan, value),
            };
    }

    private static Setting Guard(
        string key,
        string? valueName,
        Func<GuardSettings, Node, GuardSettings> set,
        string help
    )
    {
        return new Setting(SettingGroup.Writing, key, valueName, help, Set);

        Configuration Set(Configuration configuration, Node value) =>
            configuration with
            {
                Guards = set(configuration.Guards, value),
            };
    }

    private static Setting Run(string key, string? valueName, Func<RunSettings, Node, RunSettings> set, string help)
    {
        return new Setting(SettingGroup.Schedule, key, valueName, help, Set);

        Configuration Set(Configuration configuration, Node value) =>
            configuration with
            {
                Run = set(configuration.Run, value),
            };
    }

    private static Setting General(
        SettingGroup group,
        string key,
        string? valueName,
        Func<Configuration, Node, Configuration> set,
        string help
    ) => new(group, key, valueName, help, set);
}
