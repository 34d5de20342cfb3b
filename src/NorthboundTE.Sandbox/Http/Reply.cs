using System.Text.Json;
using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Http;

namespace NorthboundTE.Sandbox.Http;

/// <summary>An API's answer. <paramref name="WriteBody"/> runs only when the answer is sent.</summary>
internal sealed record Reply(int Status, Action<Utf8JsonWriter>? WriteBody = null)
{
    public string MediaType { get; init; } = "application/json";

    public string? Location { get; init; }

    public static Reply Json(JsonNode body, int status = StatusCodes.Status200OK) =>
        new(status, writer => body.WriteTo(writer));

    /// <summary>For plain objects, whose property names are the JSON's.</summary>
    public static Reply Of(object body, int status = StatusCodes.Status200OK) =>
        new(status, writer => JsonSerializer.Serialize(writer, body));
}
