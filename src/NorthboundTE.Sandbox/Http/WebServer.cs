using System.Buffers;
using System.Globalization;
using System.Net.Sockets;
using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using NorthboundTE.Core;

namespace NorthboundTE.Sandbox.Http;

/// <summary>Kestrel in front of the APIs, with the request log and the injected faults.</summary>
internal sealed class WebServer(WebApplication app, IReadOnlyList<IApi> apis, int? maxRequestBytes) : IAsyncDisposable
{
    /// <summary>Far above Kestrel's 30 MB, so that a large network's rules fit in one request.</summary>
    private const int KestrelBodyLimit = 512 * 1024 * 1024;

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
        var app = BuildApp(options);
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
                var reason = error.GetBaseException().Message;
                throw new InputException($"The sandbox cannot listen on {options.Listen}: {reason}.", error);
            }

            throw;
        }

        server.Url = new Uri(app.Urls.Single());
        return server;
    }

    /// <summary>Breaks open connections at once, as a controller that dies does.</summary>
    public ValueTask DisposeAsync() => app.DisposeAsync();

    private static WebApplication BuildApp(SandboxOptions options)
    {
        var appOptions = new WebApplicationOptions { ContentRootPath = AppContext.BaseDirectory };
        var builder = WebApplication.CreateEmptyBuilder(appOptions);
        builder.Services.AddSingleton<IHostLifetime, OwnerHandlesSignals>();
        builder.WebHost.UseKestrel(kestrel =>
        {
            kestrel.Limits.MaxRequestBodySize = KestrelBodyLimit;
            kestrel.Listen(options.Listen, ConfigureEndpoint);
        });
        return builder.Build();

        void ConfigureEndpoint(ListenOptions endpoint)
        {
            if (options.Certificate is { } certificate)
            {
                endpoint.UseHttps(certificate);
            }
        }
    }

    private static async Task<SandboxRequest> ReadRequestAsync(HttpContext context)
    {
        using var reader = new StreamReader(context.Request.Body);
        var target = context.Features.GetRequiredFeature<IHttpRequestFeature>().RawTarget;
        var body = await reader.ReadToEndAsync(context.RequestAborted);
        return new SandboxRequest(context.Request.Method, target, body);
    }

    private static Task SendFaultAsync(Fault.Answer answer, HttpResponse response)
    {
        response.StatusCode = answer.Status;
        if (answer.RetryAfter is { } wait)
        {
            response.Headers.RetryAfter = Math.Ceiling(wait.TotalSeconds).ToString(CultureInfo.InvariantCulture);
        }

        return SendBodyAsync(Encoding.UTF8.GetBytes(answer.Body), answer.ContentType, response);
    }

    private static Task SendReplyAsync(Reply reply, HttpResponse response)
    {
        response.StatusCode = reply.Status;
        response.Headers.Location = reply.Location;
        if (reply.Status == StatusCodes.Status401Unauthorized)
        {
            response.Headers.WWWAuthenticate = "Basic realm=\"karaf\"";
        }

        var body = new ArrayBufferWriter<byte>();
        using (var writer = new Utf8JsonWriter(body, PlainText))
        {
            reply.WriteBody?.Invoke(writer);
        }

        return SendBodyAsync(body.WrittenMemory, reply.MediaType, response);
    }

    private static async Task SendBodyAsync(ReadOnlyMemory<byte> body, string mediaType, HttpResponse response)
    {
        if (body.IsEmpty)
        {
            return;
        }

        response.ContentType = mediaType;
        response.ContentLength = body.Length;
        await response.Body.WriteAsync(body, response.HttpContext.RequestAborted);
    }

    private async Task ServeAsync(HttpContext context)
    {
        var request = await ReadRequestAsync(context);
        Log.Add(request);

        var fault = FaultFor(request);
        if (fault is Fault.Answer answer)
        {
            await SendFaultAsync(answer, context.Response);
            return;
        }

        if (fault is Fault.Stall stall)
        {
            await stall.Until.WaitAsync(context.RequestAborted);
        }

        var reply = Dispatch(ApiRequest.Of(context.Request, request));
        if (fault is Fault.LoseReply)
        {
            context.Abort();
            return;
        }

        await SendReplyAsync(reply, context.Response);
    }

    private Fault? FaultFor(SandboxRequest request)
    {
        var tooLong = Encoding.UTF8.GetByteCount(request.Body) > maxRequestBytes;
        return tooLong ? new Fault.Answer(StatusCodes.Status413PayloadTooLarge) : Faults?.Invoke(request);
    }

    private Reply Dispatch(ApiRequest request)
    {
        foreach (var api in apis)
        {
            var reply = api.Serve(request);
            if (reply is not null)
            {
                return reply;
            }
        }

        return new Reply(StatusCodes.Status404NotFound);
    }

    /// <summary>
    /// The default lifetime would swallow Ctrl-C, which belongs to the program that embeds the sandbox.
    /// </summary>
    private sealed class OwnerHandlesSignals : IHostLifetime
    {
        public Task WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
    }
}
