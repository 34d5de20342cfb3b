using System.Net.Http.Headers;
using System.Text;
using System.Text.Json.Nodes;
using Microsoft.Extensions.Time.Testing;
using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Traffic;

namespace NorthboundTE.Sandbox.Tests;

/// <summary>A sandbox on a clock that the test moves, and a bare HTTP client for it.</summary>
internal sealed class Lab(SandboxServer server, SandboxOptions options) : IAsyncDisposable
{
    public const string OnosLogin = "onos:rocks";

    private const double CapturedLinkSpeed = 10e9;

    private readonly HttpClient _http = new(new SocketsHttpHandler { UseProxy = false }) { BaseAddress = server.Url };

    /// <summary>
    /// The network of the ONOS captures: h1 and h2 on s1, h3 and h4 on s4, a short path by s2 and a long one by s3 and
    /// s5.
    /// </summary>
    public static Network Captured { get; } = BuildCaptured();

    public SandboxServer Server => server;

    public FakeTimeProvider Time => (FakeTimeProvider)options.Time;

    public static string Device(int number) => $"of:{number:x16}";

    public static Task<Lab> StartAsync(SandboxOptions options = null, params Flow[] flows) =>
        StartAsync(Snapshot.Of(Captured), new Demands(flows), options);

    public static async Task<Lab> StartAsync(Snapshot snapshot, Demands demands, SandboxOptions options = null)
    {
        options = (options ?? new SandboxOptions()) with { Time = new FakeTimeProvider() };
        var server = await SandboxServer.StartAsync(snapshot, demands, options);
        return new Lab(server, options);
    }

    /// <summary>Moves the clock on by this many poll intervals.</summary>
    public void Polls(int count = 1)
    {
        for (var poll = 0; poll < count; poll++)
        {
            Time.Advance(options.Poll);
        }
    }

    public Task<Answer> OnosAsync(string method, string path, string body = null) =>
        SendAsync(method, $"/onos/v1/{path}", OnosLogin, body);

    /// <summary>The list that ONOS wraps in a reply.</summary>
    public async Task<JsonNode[]> ListAsync(string path)
    {
        var answer = await OnosAsync("GET", path);
        var list = answer.Json.AsObject().Single().Value;
        return [.. list.AsArray()];
    }

    public async Task<Answer> SendAsync(
        string method,
        string path,
        string login,
        string body = null,
        string mediaType = "application/json"
    )
    {
        using var request = new HttpRequestMessage(new HttpMethod(method), path)
        {
            Content = body is null ? null : new StringContent(body, null, mediaType),
        };
        if (login is not null)
        {
            var token = Convert.ToBase64String(Encoding.UTF8.GetBytes(login));
            request.Headers.Authorization = new AuthenticationHeaderValue("Basic", token);
        }

        using var response = await _http.SendAsync(request);
        var text = await response.Content.ReadAsStringAsync();
        return new Answer((int)response.StatusCode, text, response.Headers);
    }

    public ValueTask DisposeAsync()
    {
        _http.Dispose();
        return server.DisposeAsync();
    }

    private static Network BuildCaptured()
    {
        var builder = new NetworkBuilder();
        var s1 = builder.AddSwitch(Device(1));
        var s2 = builder.AddSwitch(Device(2));
        var s3 = builder.AddSwitch(Device(3));
        var s4 = builder.AddSwitch(Device(4));
        var s5 = builder.AddSwitch(Device(5));

        builder.AddHost(s1);
        builder.AddHost(s1);
        builder.AddHost(s4);
        builder.AddHost(s4);

        builder.AddCable(s1, s2, CapturedLinkSpeed);
        builder.AddCable(s2, s4, CapturedLinkSpeed);
        builder.AddCable(s1, s3, CapturedLinkSpeed);
        builder.AddCable(s3, s5, CapturedLinkSpeed);
        builder.AddCable(s5, s4, CapturedLinkSpeed);

        var network = builder.Build();
        var unnamedHosts = network.Hosts.Select(host => host with { Name = host.Mac.ToString() });
        return new Network(network.Switches, network.Links, [.. unnamedHosts]);
    }
}

internal sealed record Answer(int Status, string Text, HttpResponseHeaders Headers)
{
    public JsonNode Json => JsonNode.Parse(Text);
}
