using System.Text.Json;
using System.Text.Json.Nodes;
using NorthboundTE.Sandbox.Control;
using NorthboundTE.Sandbox.Http;
using static Microsoft.AspNetCore.Http.StatusCodes;

namespace NorthboundTE.Sandbox.OpenDaylight;

/// <summary>OpenDaylight's RESTCONF, in one of its generations: accounts, roots, media types and statuses.</summary>
internal sealed class RestconfApi : IApi
{
    private const string Administrator = "admin:admin";
    private const string YangData = "application/yang-data+json";
    private const string YangPatchType = "application/yang-patch+json";

    private static readonly JsonDocumentOptions NoDuplicates = new() { AllowDuplicateProperties = false };

    private readonly OpenDaylightOptions _options;
    private readonly ConfigStore _config;
    private readonly DataTree _tree;

    public RestconfApi(Controller controller, OpenDaylightOptions options)
    {
        _options = options;
        _config = new ConfigStore(controller, options);
        _tree = new DataTree(new TopologyTree(controller, options), new InventoryTree(controller, options), _config);
    }

    private bool IsLegacy => _options.Generation == RestconfGeneration.Legacy;

    private bool MissingIs404 => _options.MissingDataIs404 ?? IsLegacy;

    private string Root => _options.Generation == RestconfGeneration.Rests ? "rests" : "restconf";

    /// <summary>The status of a write that succeeds and creates nothing.</summary>
    private int WrittenStatus => IsLegacy ? Status200OK : Status204NoContent;

    public Reply? Serve(ApiRequest request)
    {
        if (request.Segments is not [var root, var store, .. var rest] || root != Root)
        {
            return null;
        }

        var reply = request.Login == Administrator ? Route(request, store, rest) : new Reply(Status401Unauthorized);
        var wantsYangData = !IsLegacy && request.Accept.Contains(YangData, StringComparison.Ordinal);
        return wantsYangData ? reply with { MediaType = YangData } : reply;
    }

    private static Content ContentOf(ApiRequest request) =>
        (string?)request.Query["content"] switch
        {
            "config" => Content.Config,
            "nonconfig" => Content.Operational,
            null or "all" => Content.Both,
            var other => throw RestconfException.InvalidValue($"Invalid content parameter: {other}"),
        };

    private static JsonNode? BodyOf(ApiRequest request)
    {
        try
        {
            return JsonNode.Parse(request.Body, documentOptions: NoDuplicates);
        }
        catch (JsonException error)
        {
            throw RestconfException.Malformed(error.Message);
        }
    }

    private Reply Route(ApiRequest request, string store, string[] segments)
    {
        try
        {
            if (store == "operations")
            {
                throw RestconfException.UnknownElement(string.Join('/', segments));
            }

            return IsLegacy ? RouteLegacy(request, store, segments) : RouteRfc8040(request, store, segments);
        }
        catch (RestconfException error)
        {
            return Reply.Json(new JsonObject { ["errors"] = error.Errors() }, error.Status(MissingIs404));
        }
    }

    private Reply RouteRfc8040(ApiRequest request, string store, string[] segments)
    {
        if (store != "data")
        {
            return new Reply(Status404NotFound);
        }

        var path = DataPath.OfRfc8040(segments);
        return request.Method == "GET" ? Read(path, ContentOf(request), request.Query["fields"]) : Write(path, request);
    }

    private Reply RouteLegacy(ApiRequest request, string store, string[] segments)
    {
        var path = DataPath.OfLegacy(segments);
        return (store, request.Method) switch
        {
            ("operational", "GET") => Read(path, Content.Operational, fields: null),
            ("operational", _) => new Reply(Status405MethodNotAllowed),
            ("config", "GET") => Read(path, Content.Config, fields: null),
            ("config", _) => Write(path, request),
            _ => new Reply(Status404NotFound),
        };
    }

    private Reply Read(string[] path, Content content, string? fields)
    {
        var filter = new FieldFilter(fields);
        var (name, value) = _tree.Read(path, content, filter);
        if (value is null)
        {
            throw RestconfException.DataMissing();
        }

        filter.Prune(value);
        var namesModule = !IsLegacy || name.StartsWith(Yang.FlowNode, StringComparison.Ordinal);
        var rootName = namesModule ? name : Yang.LocalName(name);
        return Reply.Json(new JsonObject { [rootName] = value });
    }

    private Reply Write(string[] path, ApiRequest request)
    {
        if (path is ["nodes"] && request is { Method: "PATCH", MediaType: YangPatchType })
        {
            return Patch(path, request);
        }

        var scope = ConfigScope.Of(path);
        return (request.Method, request.MediaType) switch
        {
            ("DELETE", _) => Delete(scope),
            ("PUT", "application/json") => Put(scope, BodyOf(request)),
            ("PUT", YangData) when !IsLegacy => Put(scope, BodyOf(request)),
            ("PATCH", YangPatchType) => Patch(path, request),
            ("PUT" or "PATCH", _) => new Reply(Status415UnsupportedMediaType),
            _ => throw RestconfException.NotSupported(request.Method),
        };
    }

    private Reply Delete(ConfigScope scope)
    {
        _config.Transact(transaction => transaction.Edit(scope.Node).Delete(scope));
        return new Reply(WrittenStatus);
    }

    private Reply Put(ConfigScope scope, JsonNode? body)
    {
        var existed = false;
        _config.Transact(Replace);
        return new Reply(existed ? WrittenStatus : Status201Created);

        void Replace(ConfigTransaction transaction) => existed = transaction.Edit(scope.Node).Replace(scope, body);
    }

    private Reply Patch(string[] path, ApiRequest request)
    {
        if (_options.OldPatchTargets)
        {
            throw RestconfException.Malformed("Failed to lookup prefix flow");
        }

        if (IsLegacy || !_options.YangPatch)
        {
            return new Reply(Status415UnsupportedMediaType);
        }

        return YangPatch.Apply(_config, path, BodyOf(request), MissingIs404);
    }
}
