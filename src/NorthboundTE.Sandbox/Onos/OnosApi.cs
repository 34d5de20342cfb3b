using System.Text.Json;
using System.Text.Json.Nodes;
using NorthboundTE.Sandbox.Control;
using NorthboundTE.Sandbox.Http;
using static Microsoft.AspNetCore.Http.StatusCodes;

namespace NorthboundTE.Sandbox.Onos;

/// <summary>The part of ONOS's REST API that a traffic engineer uses: accounts, routes and errors.</summary>
internal sealed class OnosApi(Controller controller, SandboxOptions options) : IApi
{
    private const string Administrator = "onos:rocks";
    private const string Viewer = "guest:guest";

    private readonly OnosTopology _topology = new(controller);
    private readonly OnosFlows _flows = new(controller);
    private readonly OnosStatistics _statistics = new(controller);
    private readonly OnosPlatform _platform = new(controller, options);

    public Reply? Serve(Call call)
    {
        if (call.Segments is not ["onos", "v1", .. var path])
        {
            return null;
        }

        try
        {
            return call switch
            {
                { Login: not (Administrator or Viewer) } => new Reply(Status401Unauthorized),
                { Method: "GET" } => Get([.. path.Select(Uri.UnescapeDataString)], call),
                { Login: Viewer } => throw new OnosException(
                    Status403Forbidden,
                    "User has insufficient privilege for this request"
                ),
                { Body: not "", MediaType: not "application/json" } => new Reply(Status415UnsupportedMediaType),
                _ => Write([.. path.Select(Uri.UnescapeDataString)], call),
            };
        }
        catch (Exception error)
            when (error is OnosException or JsonException or InvalidOperationException or ArgumentException)
        {
            // JSON of the wrong shape is a failed cast inside ONOS, and so a 500.
            var status = error switch
            {
                OnosException known => known.Status,
                JsonException => Status400BadRequest,
                _ => Status500InternalServerError,
            };
            return Reply.Of(new { code = status, message = error.Message }, status);
        }
    }

    /// <summary>Older releases take "ports" for a device's id.</summary>
    private bool ListsAllPorts()
    {
        var release = string.Join('.', options.OnosVersion.Split('.', '-').Take(2));
        return !Version.TryParse(release, out var version) || version >= new Version(2, 3);
    }

    private Reply Get(string[] path, Call call) =>
        path switch
        {
            ["devices"] => _topology.Devices(),
            ["devices", "ports"] when ListsAllPorts() => _topology.Ports(),
            ["devices", var device] => _topology.Device(device, withPorts: false),
            ["devices", var device, "ports"] => _topology.Device(device, withPorts: true),
            ["links"] => _topology.Links(call.Query["device"]),
            ["hosts"] => _topology.Hosts(),
            ["hosts", var mac, var vlan] => _topology.Host($"{mac}/{vlan}"),
            ["flows"] => _flows.List(_ => true),
            ["flows", "pending"] => _flows.List(listing => listing.State != RuleState.Added),
            ["flows", "table", var table] => _flows.List(listing => $"{listing.Rule.Table}" == table),
            ["flows", "application", var app] => _flows.ListOfApp(app),
            ["flows", var device] => _flows.ListOfDevice(device, id: null),
            ["flows", var device, var id] => _flows.ListOfDevice(device, id),
            ["groups"] => Reply.Json(new JsonObject { ["groups"] = new JsonArray() }),
            ["statistics", "ports"] => _statistics.Ports(device: null),
            ["statistics", "ports", var device] => _statistics.Ports(device),
            ["statistics", "flows", "activeentries"] => _statistics.ActiveEntries(),
            ["system"] => _platform.System(),
            ["applications"] => _platform.Applications(),
            ["applications", "ids"] => _platform.ApplicationIds(),
            ["applications", "ids", "entry"] => _platform.ApplicationId(call.Query["name"]),
            ["applications", var app] => _platform.Application(app),
            ["configuration", var component] => _platform.Configuration(component),
            _ => throw OnosException.NotFound("HTTP 404 Not Found"),
        };

    private Reply Write(string[] path, Call call) =>
        (call.Method, path) switch
        {
            ("POST", ["flows"]) => _flows.AddBatch(BodyOf(call), call.Query["appId"]),
            ("POST", ["flows", var device]) => _flows.AddOne(device, BodyOf(call), call.Query["appId"], call.Origin),
            ("DELETE", ["flows"]) => _flows.RemoveBatch(BodyOf(call)),
            ("DELETE", ["flows", "application", var app]) => _flows.RemoveOfApp(app),
            ("DELETE", ["flows", var device, var id]) => _flows.RemoveOne(device, id),
            ("POST", ["configuration", var component]) => _platform.Configure(component, BodyOf(call)),
            _ => new Reply(Status405MethodNotAllowed),
        };

    private static JsonObject BodyOf(Call call) =>
        JsonNode.Parse(call.Body)?.AsObject() ?? throw OnosException.BadRequest("No content to map");
}

internal sealed class OnosException(int status, string message) : Exception(message)
{
    public int Status { get; } = status;

    public static OnosException BadRequest(string message) => new(Status400BadRequest, message);

    public static OnosException NotFound(string message) => new(Status404NotFound, message);

    public static OnosException NoSuchDevice() => NotFound("Device is not found");
}
