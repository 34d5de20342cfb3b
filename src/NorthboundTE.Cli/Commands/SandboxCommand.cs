using System.CommandLine;
using System.Net;
using NorthboundTE.Cli.Reading;
using NorthboundTE.Cli.Shell;
using NorthboundTE.Core;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Formats.Documents;
using NorthboundTE.Formats.Settings;
using NorthboundTE.Formats.Traffic;
using NorthboundTE.Formats.Views;
using NorthboundTE.Sandbox;

namespace NorthboundTE.Cli.Commands;

/// <summary>Reads no settings file and no variable: those describe a controller to talk to, and this is one.</summary>
internal sealed class SandboxCommand : NbteCommand
{
    /// <summary>The port of both ONOS's and OpenDaylight's REST API.</summary>
    private const int UsualPort = 8181;

    private readonly NetworkFiles _files = new();
    private readonly Option<string> _demands = Valued(
        "--demands",
        "FILE",
        "The traffic that drives the model's counters"
    );
    private readonly Option<string> _demandsUnit = Valued(
        "--demands-unit",
        "UNIT",
        "The unit of bare rates in demands that state none (default: bit/s)"
    );
    private readonly Option<string> _listen = Valued(
        "--listen",
        "ADDRESS",
        $"Port 0 takes a free one (default: 127.0.0.1:{UsualPort})"
    );
    private readonly Option<string> _apis = Valued(
        "--api",
        "onos|odl|onos,odl",
        "The APIs to serve, each with its controller's stock account (default: onos)"
    );
    private readonly Option<string> _reactive = Valued(
        "--reactive",
        "on|off",
        "Whether an app forwards the packets that reach the controller (default: on)"
    );
    private readonly Option<bool> _reactivePorts = Toggle(
        "--reactive-ports",
        "That app's rules name addresses, protocol and ports too"
    );
    private readonly Option<string> _poll = Valued(
        "--poll",
        "TIME",
        "How often rules are confirmed and counters read (default: 5s)"
    );
    private readonly Option<string> _tableSize = Valued("--table-size", "N", "The real size of every table");
    private readonly Option<string> _groupTableSize = Valued(
        "--group-table-size",
        "N",
        "The groups that every switch takes; with 0 they refuse all"
    );
    private readonly Option<string> _dataplane = Valued(
        "--dataplane",
        "model|ovs",
        "Model the switches, or build them from Open vSwitch as root (default: model)"
    );
    private readonly Option<string> _sflow = Valued(
        "--sflow",
        "ADDRESS",
        "The loopback address to which Open vSwitch sends sFlow"
    );
    private readonly Option<string> _generation = Valued(
        "--odl-generation",
        "rests|restconf|legacy",
        "RFC 8040 under either root, or the API before it (default: rests)"
    );
    private readonly Option<string> _hostTracker = Valued(
        "--host-tracker",
        "on|off",
        "Whether OpenDaylight's topology lists hosts (default: on)"
    );
    private readonly Option<bool> _flood = Toggle(
        "--flood",
        "OpenDaylight floods over a spanning tree, as l2switch does"
    );
    private readonly Option<bool> _coldStart = Toggle("--cold-start", "Start with no counters polled yet");
    private readonly Option<string> _openFlow = Valued(
        "--openflow",
        "1.0|1.3",
        "With 1.0, every switch speaks OpenFlow 1.0 (default: as in the file)"
    );
    private readonly Option<string> _intercepts = Valued(
        "--intercepts",
        "nd|dhcp|nd,dhcp",
        "IP packets that ONOS has sent to the controller (default: none)"
    );
    private readonly Option<string> _onosVersion = Valued(
        "--onos-version",
        "VERSION",
        "The release of ONOS to imitate (default: 2.7.0)"
    );
    private readonly Option<string> _maxRequest = Valued(
        "--max-request-bytes",
        "N",
        "Answer a longer request with 413 (default: no limit)"
    );

    public SandboxCommand()
        : base(
            "sandbox",
            "Serve a stand-in for ONOS or OpenDaylight, until stopped",
            "nbte sandbox --topology topologies/demo.yaml --demands topologies/demo.csv --listen 127.0.0.1:8181"
        )
    {
        AddOptions(_files.Options);
        AddOptions(_demands, _demandsUnit);
        AddOptions(_listen, _apis, _reactive, _reactivePorts, _poll, _tableSize, _groupTableSize);
        AddOptions(_dataplane, _sflow);
        AddOptions(_generation, _hostTracker, _flood);
        AddOptions(_coldStart, _openFlow, _intercepts, _onosVersion, _maxRequest);
    }

    public override async Task<ExitCode> RunAsync(Invocation invocation)
    {
        var terminal = invocation.Terminal;
        var options = ReadOptions(invocation);
        if (_files.Read(invocation) is not { } snapshot)
        {
            throw new InputException("name the network to serve: --snapshot DIR or --topology FILE");
        }

        var unit = ReadDemandsUnit(invocation);
        var demandsFile = invocation.Value(_demands);
        var demands = demandsFile is null ? Demands.None : DemandsFile.Read(demandsFile, snapshot.Network, unit);
        terminal.Warn([.. snapshot.Warnings, .. demands.Warnings]);
        if (options.Dataplane == SandboxDataplane.OpenVSwitch && demandsFile is not null)
        {
            terminal.Warn("--demands has no effect with --dataplane ovs: the traffic is what you send from the hosts");
        }

        await using var sandbox = await SandboxServer.StartAsync(snapshot, demands, options, invocation.Stop);
        Announce(terminal, sandbox, snapshot);

        var serving = Task.Delay(Timeout.InfiniteTimeSpan, invocation.Stop);
        await serving.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return ExitCode.Done;
    }

    private static void Announce(Terminal terminal, SandboxServer sandbox, Snapshot snapshot)
    {
        const string Accounts = "The accounts are onos/rocks for ONOS and admin/admin for OpenDaylight.";
        terminal.Print(sandbox.Url.GetLeftPart(UriPartial.Authority));
        terminal.Say($"Serving {Wording.Size(snapshot.Network)}. {Accounts} Ctrl-C stops it.");
        if (sandbox.OpenVSwitch is { } site)
        {
            var hosts = $"the hosts in {site.HostNamespace(0)} and onward";
            terminal.Say($"The switches are in the network namespace {site.Namespace}, and {hosts}.");
            terminal.Say($"For Open vSwitch's own tools, set OVS_RUNDIR={site.Folder}");
        }
    }

    private static SandboxApis ParseApi(Node name) =>
        name.AsOneOf("onos", "odl") == "onos" ? SandboxApis.Onos : SandboxApis.OpenDaylight;

    private static SandboxDataplane ParseDataplane(Node name) =>
        name.AsOneOf("model", "ovs") == "ovs" ? SandboxDataplane.OpenVSwitch : SandboxDataplane.Model;

    private static SandboxIntercepts ParseIntercept(Node name) =>
        name.AsOneOf("nd", "dhcp") == "nd" ? SandboxIntercepts.NeighborDiscovery : SandboxIntercepts.Dhcp;

    private static IPEndPoint? ReadEndpoint(Invocation invocation, Option<string> option, int defaultPort)
    {
        var text = invocation.Value(option);
        return text is null ? null : Setting.Parse(option.Name, text, value => value.AsEndpoint(defaultPort));
    }

    private double? ReadDemandsUnit(Invocation invocation)
    {
        var text = invocation.Value(_demandsUnit);
        return text is null ? null : Setting.Parse(_demandsUnit.Name, text, value => value.AsRateUnit());
    }

    private SandboxApis? ReadApis(Invocation invocation)
    {
        if (invocation.Value(_apis) is not { } names)
        {
            return null;
        }

        var apis = SandboxApis.None;
        foreach (var name in names.Split(','))
        {
            apis |= Setting.Parse(_apis.Name, name, ParseApi);
        }

        return apis;
    }

    private SandboxIntercepts ReadIntercepts(Invocation invocation)
    {
        var intercepts = SandboxIntercepts.None;
        foreach (var name in invocation.Value(_intercepts)?.Split(',') ?? [])
        {
            intercepts |= Setting.Parse(_intercepts.Name, name, ParseIntercept);
        }

        return intercepts;
    }

    private OpenDaylightOptions ReadOpenDaylightOptions(Invocation invocation)
    {
        var defaults = new OpenDaylightOptions();
        var generation = invocation.Value(_generation, value => value.AsEnum<RestconfGeneration>());
        return new OpenDaylightOptions
        {
            Flood = invocation.Value(_flood),
            Generation = generation ?? defaults.Generation,
            HostTracker = invocation.Value(_hostTracker, value => value.AsBoolean()) ?? defaults.HostTracker,
        };
    }

    private SandboxOptions ReadOptions(Invocation invocation)
    {
        var defaults = new SandboxOptions();
        return new SandboxOptions
        {
            Listen = ReadEndpoint(invocation, _listen, UsualPort) ?? new IPEndPoint(IPAddress.Loopback, UsualPort),
            Apis = ReadApis(invocation) ?? defaults.Apis,
            Reactive = invocation.Value(_reactive, value => value.AsBoolean()) ?? defaults.Reactive,
            ReactiveMatchesPorts = invocation.Value(_reactivePorts),
            Poll = invocation.Value(_poll, value => value.AsInterval()) ?? defaults.Poll,
            TableSize = invocation.Value(_tableSize, value => value.AsInteger(least: 1)),
            GroupTableSize = invocation.Value(_groupTableSize, value => value.AsInteger()),
            Dataplane = invocation.Value(_dataplane, ParseDataplane) ?? defaults.Dataplane,
            SFlowTarget = ReadEndpoint(invocation, _sflow, SettingValues.SflowPort),
            ColdStart = invocation.Value(_coldStart),
            OpenFlow10 = invocation.Value(_openFlow, value => value.AsOneOf("1.0", "1.3") == "1.0") ?? false,
            Intercepts = ReadIntercepts(invocation),
            OnosVersion = invocation.Value(_onosVersion) ?? defaults.OnosVersion,
            MaxRequestBytes = invocation.Value(_maxRequest, value => value.AsInteger(least: 1)),
            OpenDaylight = ReadOpenDaylightOptions(invocation),
            Time = invocation.Time,
        };
    }
}
