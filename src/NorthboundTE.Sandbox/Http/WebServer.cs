using System.Buffers;
using System.Buffers.Text;
using System.Globalization;
using System.Net.Sockets;
using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using NorthboundTE.Core;

namespace NorthboundTE.Sandbox.Http;

/// <summary>Kestrel in front of the APIs, with the request log and the injected faults.</summary>
internal sealed class WebServer(WebApplication app, IReadOnlyList<IApi> apis, int? maxRequestBytes) : IAsyncDisposable
{
    private static readonly JsonWriterOptions PlainText = new()
    {
        Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
    };

    public Uri Url { get; private set; } = null!;

    public Func<SandboxRequest, Fault?>? Faults { get; set; }

    public RequestLog Log { get; } = new();

    public static async Task<WebServer> StartAsync(
        IReadOnlyList<IApi> apis,
        SandboxOptions options,
        CancellationToken cancellation
    )
    {
        var builder = WebApplication.CreateEmptyBuilder(
            new WebApplicationOptions { ContentRootPath = AppContext.BaseDirectory }
        );
        builder.Services.AddSingleton<IHostLifetime, OwnerHandlesSignals>();
        builder.WebHost.UseKestrel(kestrel =>
        {
            kestrel.Limits.MaxRequestBodySize = 512 << 20;
            kestrel.Listen(options.Listen, endpoint =>
            {
                if (options.Certificate is { } certificate)
                {
                    endpoint.UseHttps(certificate);
                }
            });
        });

        var app = builder.Build();
        var server = new WebServer(app, apis, options.MaxRequestBytes);
        app.Run(server.ServeAsync);
        try
        {
            await app.StartAsync(cancellation);
        }
        catch (Exception error)
        {
            await app.DisposeAsync();
            if (error is IOException or SocketException)
            {
                throw new InputException(
                    $"The sandbox cannot listen on {options.Listen}: {error.GetBaseException().Message}.",
                    error
                );
            }

            throw;
        }

        server.Url = new Uri(app.Urls.Single());
        return server;
    }

    /// <summary>Breaks open connections at once, as a controller that dies does.</summary>
    public ValueTask DisposeAsync() => app.DisposeAsync();

    private async Task ServeAsync(HttpContext context)
    {
        using var reader = new StreamReader(context.Request.Body);
        var target = context.Features.GetRequiredFeature<IHttpRequestFeature>().RawTarget;
        var request = new SandboxRequest(
            context.Request.Method,
            target,
            await reader.ReadToEndAsync(context.RequestAborted)
        );
        Log.Add(request);

        var tooLong = Encoding.UTF8.GetByteCount(request.Body) > maxRequestBytes;
        var fault = tooLong ? new Fault.Answer(StatusCodes.Status413PayloadTooLarge) : Faults?.Invoke(request);
        if (fault is Fault.Answer answer)
        {
            await SendAsync(answer, context.Response);
            return;
        }

        if (fault is Fault.Stall stall)
        {
            await stall.Until.WaitAsync(context.RequestAborted);
        }

        var call = CallOf(context.Request, request);
        var reply = apis.Select(api => api.Serve(call)).FirstOrDefault(reply => reply is not null)
            ?? new Reply(StatusCodes.Status404NotFound);
        if (fault is Fault.LoseReply)
        {
            context.Abort();
            return;
        }

        await SendAsync(reply, context.Response);
    }

    private static Call CallOf(HttpRequest http, SandboxRequest request)
    {
        var segments = request.Path.Split('?')[0].Split('/', StringSplitOptions.RemoveEmptyEntries);
        return new Call(http.Method, segments, http.Query, request.Body, $"{http.Scheme}://{http.Host}")
        {
            MediaType = http.GetTypedHeaders().ContentType?.MediaType.Value?.ToLowerInvariant(),
            Accept = http.Headers.Accept.ToString(),
            Login =
                http.Headers.Authorization.ToString().Split(' ') is ["Basic", var token] && Base64.IsValid(token)
                    ? Encoding.UTF8.GetString(Convert.FromBase64String(token))
                    : null,
        };
    }

    private static Task SendAsync(Fault.Answer answer, HttpResponse response)
    {
        response.StatusCode = answer.Status;
        response.Headers.RetryAfter = answer.RetryAfter is { } wait
            ? Math.Ceiling(wait.TotalSeconds).ToString(CultureInfo.InvariantCulture)
            : null;
        return SendAsync(Encoding.UTF8.GetBytes(answer.Body), answer.ContentType, response);
    }

    private static Task SendAsync(Reply reply, HttpResponse response)
    {
        response.StatusCode = reply.Status;
        response.Headers.Location = reply.Location;
        response.Headers.WWWAuthenticate =
            reply.Status == StatusCodes.Status401Unauthorized ? "Basic realm=\"karaf\"" : null;

        var body = new ArrayBufferWriter<byte>();
        using (var writer = new Utf8JsonWriter(body, PlainText))
        {
            reply.Body?.Invoke(writer);
        }

        return SendAsync(body.WrittenMemory, reply.MediaType, response);
    }

    private static async Task SendAsync(ReadOnlyMemory<byte> body, string mediaType, HttpResponse response)
    {
        if (!body.IsEmpty)
        {
            (response.ContentType, response.ContentLength) = (mediaType, body.Length);
            await response.Body.WriteAsync(body, response.HttpContext.RequestAborted);
        }
    }

    /// <summary>The default lifetime would swallow Ctrl-C, which belongs to the program that embeds the sandbox.</summary>
    private sealed class OwnerHandlesSignals : IHostLifetime
    {
        public Task WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
    }
}
