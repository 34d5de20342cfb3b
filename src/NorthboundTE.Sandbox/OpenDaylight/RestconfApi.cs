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

    private readonly OpenDaylightOptions _options;
    private readonly ConfigStore _config;
    private readonly DataTree _tree;

    public RestconfApi(Controller controller, OpenDaylightOptions options)
    {
        _options = options;
        _config = new ConfigStore(controller);
        _tree = new DataTree(new TopologyTree(controller, options), new InventoryTree(controller, options), _config);
    }

    private bool IsLegacy => _options.Generation == RestconfGeneration.Legacy;

    private bool MissingIs404 => _options.MissingDataIs404 ?? IsLegacy;

    public Reply? Serve(Call call)
    {
        if (
            call.Segments is not [var root, var store, .. var rest]
            || root != (_options.Generation == RestconfGeneration.Rests ? "rests" : "restconf")
        )
        {
            return null;
        }

        var reply = call.Login == Administrator ? Serve(call, store, rest) : new Reply(Status401Unauthorized);
        return !IsLegacy && call.Accept.Contains(YangData, StringComparison.Ordinal)
            ? reply with
            {
                MediaType = YangData,
            }
            : reply;
    }

    private static Content ContentOf(Call call) =>
        (string?)call.Query["content"] switch
        {
            "config" => Content.Config,
            "nonconfig" => Content.Operational,
            null or "all" => Content.Both,
            var other => throw RestconfException.InvalidValue($"Invalid content parameter: {other}"),
        };

    private static JsonNode? BodyOf(Call call)
    {
        try
        {
            return JsonNode.Parse(
                call.Body,
                documentOptions: new JsonDocumentOptions { AllowDuplicateProperties = false }
            );
        }
        catch (JsonException error)
        {
            throw RestconfException.Malformed(error.Message);
        }
    }

    private Reply Serve(Call call, string store, string[] segments)
    {
        try
        {
            return (IsLegacy, store, call.Method) switch
            {
                (_, "operations", _) => throw RestconfException.UnknownElement(string.Join('/', segments)),
                (false, "data", "GET") => Read(DataPath.OfRfc8040(segments), ContentOf(call), call.Query["fields"]),
                (false, "data", _) => Write(DataPath.OfRfc8040(segments), call),
                (true, "operational", "GET") => Read(DataPath.OfLegacy(segments), Content.Operational, fields: null),
                (true, "operational", _) => new Reply(Status405MethodNotAllowed),
                (true, "config", "GET") => Read(DataPath.OfLegacy(segments), Content.Config, fields: null),
                (true, "config", _) => Write(DataPath.OfLegacy(segments), call),
                _ => new Reply(Status404NotFound),
            };
        }
        catch (RestconfException error)
        {
            return Reply.Json(new JsonObject { ["errors"] = error.Errors() }, error.Status(MissingIs404));
        }
    }

    private Reply Read(string[] path, Content content, string? fields)
    {
        var filter = new FieldFilter(fields);
        var (name, value) = _tree.Read(path, content, filter);
        filter.Prune(value);
        var prefixed = !IsLegacy || name.StartsWith(Yang.FlowNode, StringComparison.Ordinal);
        return Reply.Json(
            new JsonObject { [prefixed ? name : Yang.LocalName(name)] = value ?? throw RestconfException.DataMissing() }
        );
    }

    private Reply Write(string[] path, Call call)
    {
        var scope = ConfigScope.Of(path);
        var done = IsLegacy ? Status200OK : Status204NoContent;
        switch (call.Method, call.MediaType)
        {
            case ("DELETE", _):
                _config.Transact(scope, edit => edit.Delete(scope, mustExist: true));
                return new Reply(done);
            case ("PUT", "application/json"):
            case ("PUT", YangData) when !IsLegacy:
                var body = BodyOf(call);
                var created = false;
                _config.Transact(scope, edit => created = !edit.Replace(scope, body));
                return new Reply(created ? Status201Created : done);
            case ("PATCH", "application/yang-patch+json") when _options.OldPatchTargets:
                throw RestconfException.Malformed("Failed to lookup prefix flow");
            case ("PATCH", "application/yang-patch+json") when !IsLegacy && _options.YangPatch:
                return YangPatch.Apply(_config, path, BodyOf(call), MissingIs404);
            case ("PUT" or "PATCH", _):
                return new Reply(Status415UnsupportedMediaType);
            default:
                throw RestconfException.NotSupported(call.Method);
        }
    }
}
