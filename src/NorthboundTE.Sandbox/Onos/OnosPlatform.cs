using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Http;
using NorthboundTE.Core.Rules;
using NorthboundTE.Sandbox.Control;
using NorthboundTE.Sandbox.Http;

namespace NorthboundTE.Sandbox.Onos;

/// <summary>What ONOS says of itself: its version, apps and component settings.</summary>
internal sealed class OnosPlatform(Controller controller, SandboxOptions options)
{
    private const string Forwarding = "org.onosproject.fwd.ReactiveForwarding";

    private static readonly string[] ForwardingFeaturesLeftOff =
    [
        "matchIpv6FlowLabel",
        "ignoreIPv4Multicast",
        "matchIcmpFields",
        "recordMetrics",
        "matchDstMacOnly",
        "matchVlanId",
        "matchIpv4Dscp",
        "packetOutOfppTable",
        "packetOutOnly",
        "inheritFlowTreatment",
    ];

    public Reply System()
    {
        var network = controller.Network;
        return Reply.Of(
            new
            {
                node = "127.0.0.1",
                version = options.OnosVersion,
                clusterId = "default",
                nodes = 1,
                devices = network.Switches.Count,
                links = network.Links.Count,
                hosts = network.Hosts.Count,
                flows = network.Switches.Select((_, @switch) => controller.RulesOf(@switch).Length).Sum(),
                intents = 0,
            }
        );
    }

    public Reply Applications() => Reply.Of(new { applications = new[] { ForwardingApp() } });

    /// <summary>A name that has only been used on rules is registered, but not installed.</summary>
    public Reply Application(string name) =>
        name == AppNames.Reactive
            ? Reply.Of(ForwardingApp())
            : throw OnosException.NotFound($"Application is not found: {name}");

    public Reply ApplicationIds() =>
        Reply.Of(
            new { applicationIds = controller.AppNumbers().Select(app => new { id = app.Value, name = app.Key }) }
        );

    public Reply ApplicationId(string? name) =>
        controller.AppNumbers().TryGetValue(name ?? "", out var id)
            ? Reply.Of(new { id, name })
            : throw OnosException.NotFound("Application ID is not found");

    public Reply Configuration(string component) =>
        Reply.Of(new Dictionary<string, object> { [component] = SettingsOf(component) });

    /// <summary>Of all settings, only what the reactive app matches on can be changed.</summary>
    public Reply Configure(string component, JsonObject settings)
    {
        var app = (component == Forwarding ? controller.Reactive : null) ?? throw NoSuchComponent(component);
        app.MatchesAddresses = bool.TryParse(settings["matchIpv4Address"]?.ToString(), out var addresses)
            ? addresses
            : app.MatchesAddresses;
        app.MatchesPorts = bool.TryParse(settings["matchTcpUdpPorts"]?.ToString(), out var ports)
            ? ports
            : app.MatchesPorts;
        return new Reply(StatusCodes.Status200OK);
    }

    private static string Seconds(TimeSpan span) => $"{Math.Ceiling(span.TotalSeconds)}";

    private static string Flag(bool on) => on ? "true" : "false";

    private static OnosException NoSuchComponent(string component) =>
        OnosException.NotFound($"Component {component} is not found");

    private object ForwardingApp() =>
        new
        {
            name = AppNames.Reactive,
            id = controller.AppNumbers()[AppNames.Reactive],
            version = options.OnosVersion,
            state = controller.Reactive is null ? "INSTALLED" : "ACTIVE",
        };

    private Dictionary<string, string> SettingsOf(string component) =>
        component switch
        {
            Forwarding when controller.Reactive is { } app => new(
                ForwardingFeaturesLeftOff.ToDictionary(name => name, _ => Flag(false))
            )
            {
                ["flowPriority"] = $"{Priorities.Reactive}",
                ["flowTimeout"] = Seconds(options.ReactiveTimeout),
                ["matchIpv4Address"] = Flag(app.MatchesAddresses),
                ["matchIpv6Address"] = Flag(app.MatchesAddresses && app.ForwardsIPv6),
                ["matchTcpUdpPorts"] = Flag(app.MatchesPorts),
                ["ipv6Forwarding"] = Flag(app.ForwardsIPv6),
            },
            "org.onosproject.provider.of.flow.impl.OpenFlowRuleProvider" => new()
            {
                ["flowPollFrequency"] = Seconds(options.Poll),
            },
            "org.onosproject.provider.of.device.impl.OpenFlowDeviceProvider" => new()
            {
                ["portStatsPollFrequency"] = Seconds(options.Poll),
            },
            "org.onosproject.net.flow.impl.FlowRuleManager" => new()
            {
                ["allowExtraneousRules"] = Flag(false),
                ["purgeOnDisconnection"] = Flag(false),
            },
            _ => throw NoSuchComponent(component),
        };
}
