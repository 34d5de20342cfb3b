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

    /// <summary>Older releases take the "ports" of <c>devices/ports</c> for a device's id.</summary>
    private static readonly Version FirstToListAllPorts = new(2, 3);

    private readonly OnosTopology _topology = new(controller);
    private readonly OnosFlows _flows = new(controller);
    private readonly OnosGroups _groups = new(controller);
    private readonly OnosStatistics _statistics = new(controller);
    private readonly OnosPlatform _platform = new(controller, options);

    public Reply? Serve(ApiRequest request)
    {
        if (request.Segments is not ["onos", "v1", .. var path])
        {
            return null;
        }

        try
        {
            return Route([.. path.Select(Uri.UnescapeDataString)], request);
        }
        catch (OnosException error)
        {
            return ErrorReply(error.Status, error);
        }
        catch (JsonException error)
        {
            return ErrorReply(Status400BadRequest, error);
        }
        catch (Exception error) when (error is InvalidOperationException or ArgumentException)
        {
            // JSON of the wrong shape is a failed cast inside ONOS, and so a 500.
            return ErrorReply(Status500InternalServerError, error);
        }
    }

    private static Reply ErrorReply(int status, Exception error) =>
        Reply.Of(new { code = status, message = error.Message }, status);

    private static JsonObject BodyOf(ApiRequest request) =>
        JsonNode.Parse(request.Body)?.AsObject() ?? throw OnosException.BadRequest("No content to map");

    private Reply Route(string[] path, ApiRequest request)
    {
        if (request.Login is not (Administrator or Viewer))
        {
            return new Reply(Status401Unauthorized);
        }

        if (request.Method == "GET")
        {
            return Get(path, request);
        }

        if (request.Login == Viewer)
        {
            throw new OnosException(Status403Forbidden, "User has insufficient privilege for this request");
        }

        if (request.Body.Length > 0 && request.MediaType != "application/json")
        {
            return new Reply(Status415UnsupportedMediaType);
        }

        return Write(path, request);
    }

    private bool ListsAllPorts()
    {
        var majorAndMinor = string.Join('.', options.OnosVersion.Split('.', '-').Take(2));
        return !Version.TryParse(majorAndMinor, out var version) || version >= FirstToListAllPorts;
    }

    private Reply Get(string[] path, ApiRequest request) =>
        path switch
        {
            ["devices"] => _topology.Devices(),
            ["devices", "ports"] when ListsAllPorts() => _topology.Ports(),
            ["devices", var device] => _topology.Device(device, withPorts: false),
            ["devices", var device, "ports"] => _topology.Device(device, withPorts: true),
            ["links"] => _topology.Links(request.Query["device"]),
            ["hosts"] => _topology.Hosts(),
            ["hosts", var mac, var vlan] => _topology.Host($"{mac}/{vlan}"),
            ["flows"] => _flows.List(_ => true),
            ["flows", "pending"] => _flows.List(listing => listing.State != RuleState.Added),
            ["flows", "table", var table] => _flows.List(listing => $"{listing.Rule.Table}" == table),
            ["flows", "application", var app] => _flows.ListOfApp(app),
            ["flows", var device] => _flows.ListOfDevice(device, id: null),
            ["flows", var device, var id] => _flows.ListOfDevice(device, id),
            ["groups"] => _groups.List(),
            ["groups", var device] => _groups.ListOfDevice(device),
            ["groups", var device, var cookie] => _groups.Get(device, cookie),
            ["statistics", "ports"] => _statistics.Ports(device: null),
            ["statistics", "ports", var device] => _statistics.Ports(device),
            ["statistics", "flows", "activeentries"] => _statistics.ActiveEntries(),
            ["system"] => _platform.System(),
            ["applications"] => _platform.Applications(),
            ["applications", "ids"] => _platform.ApplicationIds(),
            ["applications", "ids", "entry"] => _platform.ApplicationId(request.Query["name"]),
            ["applications", var app] => _platform.Application(app),
            ["configuration", var component] => _platform.Configuration(component),
            _ => throw OnosException.NotFound("HTTP 404 Not Found"),
        };

    private Reply Write(string[] path, ApiRequest request)
    {
        string? appInQuery = request.Query["appId"];
        return (request.Method, path) switch
        {
            ("POST", ["flows"]) => _flows.AddBatch(BodyOf(request), appInQuery),
            ("POST", ["flows", var device]) => _flows.AddOne(device, BodyOf(request), appInQuery, request.Origin),
            ("DELETE", ["flows"]) => _flows.RemoveBatch(BodyOf(request)),
            ("DELETE", ["flows", "application", var app]) => _flows.RemoveOfApp(app),
            ("DELETE", ["flows", var device, var id]) => _flows.RemoveOne(device, id),
            (_, ["groups", .. var rest]) => WriteGroups(rest, request),
            ("POST", ["configuration", var component]) => _platform.Configure(component, BodyOf(request)),
            _ => new Reply(Status405MethodNotAllowed),
        };
    }

    private Reply WriteGroups(string[] path, ApiRequest request) =>
        (request.Method, path) switch
        {
            ("POST", [var device]) => _groups.Add(device, BodyOf(request), request.Origin),
            ("POST", [var device, var cookie, "buckets"]) => _groups.AddBuckets(device, cookie, BodyOf(request)),
            ("DELETE", [var device, var cookie]) => _groups.Remove(device, cookie),
            ("DELETE", [var device, var cookie, "buckets", var ids]) => _groups.RemoveBuckets(device, cookie, ids),
            _ => new Reply(Status405MethodNotAllowed),
        };
}
