using System.Text.Json.Nodes;
using static Microsoft.AspNetCore.Http.StatusCodes;

namespace NorthboundTE.Sandbox.OpenDaylight;

/// <summary>An error reply, with RESTCONF's tag for its kind.</summary>
internal sealed class RestconfException(string tag, string message) : Exception(message)
{
    public static RestconfException DataMissing() =>
        new("data-missing", "Request could not be completed because the relevant data model content does not exist");

    public static RestconfException DataExists() => new("data-exists", "Data already exists");

    public static RestconfException Malformed(string message) =>
        new("malformed-message", $"Error parsing input: {message}");

    public static RestconfException InvalidValue(string message) => new("invalid-value", message);

    public static RestconfException KeyMismatch(string key, string id)
    {
        var inUri = $"The value '{id}' for key '{key}' specified in the URI";
        return InvalidValue($"{inUri} doesn't match the value specified in the message body.");
    }

    public static RestconfException UnknownElement(string name) =>
        new("unknown-element", $"Schema node with name {name} was not found");

    public static RestconfException NotSupported(string what) =>
        new("operation-not-supported", $"The sandbox does not model {what}");

    public int Status(bool missingIs404) =>
        tag switch
        {
            "data-missing" => missingIs404 ? Status404NotFound : Status409Conflict,
            "data-exists" => Status409Conflict,
            "operation-not-supported" => Status501NotImplemented,
            _ => Status400BadRequest,
        };

    public JsonObject Errors()
    {
        var error = new JsonObject
        {
            ["error-type"] = "protocol",
            ["error-tag"] = tag,
            ["error-message"] = Message,
        };
        return new JsonObject { ["error"] = new JsonArray(error) };
    }
}
