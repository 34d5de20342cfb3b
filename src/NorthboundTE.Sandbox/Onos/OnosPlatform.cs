using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Http;
using NorthboundTE.Core.Rules;
using NorthboundTE.Sandbox.Apps;
using NorthboundTE.Sandbox.Control;
using NorthboundTE.Sandbox.Http;

namespace NorthboundTE.Sandbox.Onos;

/// <summary>ONOS's version, apps and component settings.</summary>
internal sealed class OnosPlatform(Controller controller, SandboxOptions options)
{
    private const string Forwarding = "org.onosproject.fwd.ReactiveForwarding";
    private const string RuleProvider = "org.onosproject.provider.of.flow.impl.OpenFlowRuleProvider";
    private const string DeviceProvider = "org.onosproject.provider.of.device.impl.OpenFlowDeviceProvider";
    private const string RuleManager = "org.onosproject.net.flow.impl.FlowRuleManager";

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
        var summary = new
        {
            node = "127.0.0.1",
            version = options.OnosVersion,
            clusterId = "default",
            nodes = 1,
            devices = network.Switches.Count,
            links = network.Links.Count,
            hosts = network.Hosts.Count,
            flows = controller.Switches.Sum(@switch => controller.ListingsOf(@switch).Length),
            intents = 0,
        };
        return Reply.Of(summary);
    }

    public Reply Applications() => Reply.Of(new { applications = new[] { ForwardingApp() } });

    /// <summary>A name that has only been used on rules is registered, but not installed.</summary>
    public Reply Application(string name) =>
        name == AppNames.Reactive
            ? Reply.Of(ForwardingApp())
            : throw OnosException.NotFound($"Application is not found: {name}");

    public Reply ApplicationIds()
    {
        var applicationIds = controller.AppNumbers().Select(app => new { id = app.Value, name = app.Key });
        return Reply.Of(new { applicationIds });
    }

    public Reply ApplicationId(string? name) =>
        controller.AppNumbers().TryGetValue(name ?? "", out var id)
            ? Reply.Of(new { id, name })
            : throw OnosException.NotFound("Application ID is not found");

    public Reply Configuration(string component) =>
        Reply.Of(new Dictionary<string, object> { [component] = SettingsOf(component) });

    /// <summary>Of all settings, only the fields that the reactive app matches on can be changed.</summary>
    public Reply Configure(string component, JsonObject settings)
    {
        if (component != Forwarding || controller.Reactive is not { } app)
        {
            throw NoSuchComponent(component);
        }

        app.MatchesAddresses = ParseFlag(settings["matchIpv4Address"]) ?? app.MatchesAddresses;
        app.MatchesPorts = ParseFlag(settings["matchTcpUdpPorts"]) ?? app.MatchesPorts;
        return new Reply(StatusCodes.Status200OK);
    }

    private static bool? ParseFlag(JsonNode? setting) => bool.TryParse(setting?.ToString(), out var on) ? on : null;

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
            Forwarding when controller.Reactive is { } app => ForwardingSettings(app),
            RuleProvider => new() { ["flowPollFrequency"] = Seconds(options.Poll) },
            DeviceProvider => new() { ["portStatsPollFrequency"] = Seconds(options.Poll) },
            RuleManager => new() { ["allowExtraneousRules"] = Flag(false), ["purgeOnDisconnection"] = Flag(false) },
            _ => throw NoSuchComponent(component),
        };

    private Dictionary<string, string> ForwardingSettings(ReactiveForwarding app)
    {
        var settings = ForwardingFeaturesLeftOff.ToDictionary(name => name, _ => Flag(false));
        settings["flowPriority"] = $"{Priorities.Reactive}";
        settings["flowTimeout"] = Seconds(options.ReactiveTimeout);
        settings["matchIpv4Address"] = Flag(app.MatchesAddresses);
        settings["matchIpv6Address"] = Flag(app.MatchesAddresses && app.ForwardsIPv6);
        settings["matchTcpUdpPorts"] = Flag(app.MatchesPorts);
        settings["ipv6Forwarding"] = Flag(app.ForwardsIPv6);
        return settings;
    }
}
