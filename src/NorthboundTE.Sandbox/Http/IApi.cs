using System.Text.Json;
using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Http;

namespace NorthboundTE.Sandbox.Http;

/// <summary>One controller's REST interface.</summary>
internal interface IApi
{
    /// <summary>Null when the path is not under this API's root.</summary>
    Reply? Serve(Call call);
}

/// <summary>A request, taken apart.</summary>
/// <param name="Segments">Of the path, still percent-encoded, since RESTCONF splits them further.</param>
/// <param name="Origin">Scheme, host and port as the client spelt them.</param>
internal sealed record Call(string Method, string[] Segments, IQueryCollection Query, string Body, string Origin)
{
    /// <summary>The body's media type, in lower case and without parameters.</summary>
    public string? MediaType { get; init; }

    public string Accept { get; init; } = "";

    /// <summary>The Basic credentials, as <c>user:password</c>.</summary>
    public string? Login { get; init; }
}

internal sealed record Reply(int Status, Action<Utf8JsonWriter>? Body = null)
{
    public string MediaType { get; init; } = "application/json";

    public string? Location { get; init; }

    public static Reply Json(JsonNode body, int status = StatusCodes.Status200OK) =>
        new(status, writer => body.WriteTo(writer));

    /// <summary>For plain objects, whose property names are the JSON's.</summary>
    public static Reply Of(object body, int status = StatusCodes.Status200OK) =>
        new(status, writer => JsonSerializer.Serialize(writer, body));
}
