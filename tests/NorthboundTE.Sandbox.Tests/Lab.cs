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

    private readonly HttpClient _http = new(new SocketsHttpHandler { UseProxy = false }) { BaseAddress = server.Url };

    /// <summary>The network of the ONOS captures: h1 and h2 on s1, h3 and h4 on s4, a short way by s2 and a long one by s3 and s5.</summary>
    public static Network Captured { get; } = BuildCaptured();

    public SandboxServer Server => server;

    public FakeTimeProvider Time => (FakeTimeProvider)options.Time;

    public static string Device(int number) => $"of:{number:x16}";

    public static Task<Lab> StartAsync(SandboxOptions options = null, params Flow[] flows) =>
        StartAsync(Snapshot.Of(Captured), new Demands(flows), options);

    public static async Task<Lab> StartAsync(Snapshot snapshot, Demands demands, SandboxOptions options = null)
    {
        options = (options ?? new SandboxOptions()) with { Time = new FakeTimeProvider() };
        return new Lab(await SandboxServer.StartAsync(snapshot, demands, options), options);
    }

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
    public async Task<JsonNode[]> ListAsync(string path) =>
        [.. (await OnosAsync("GET", path)).Json.AsObject().Single().Value.AsArray()];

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
        request.Headers.Authorization = login is null
            ? null
            : new AuthenticationHeaderValue("Basic", Convert.ToBase64String(Encoding.UTF8.GetBytes(login)));
        using var response = await _http.SendAsync(request);
        return new Answer((int)response.StatusCode, await response.Content.ReadAsStringAsync(), response.Headers);
    }

    public ValueTask DisposeAsync()
    {
        _http.Dispose();
        return server.DisposeAsync();
    }

    private static Network BuildCaptured()
    {
        var builder = new NetworkBuilder();
        var s = Enumerable.Range(0, 5).Select(index => builder.AddSwitch(Device(index + 1))).ToArray();
        Array.ForEach([s[0], s[0], s[3], s[3]], @switch => builder.AddHost(@switch));
        Array.ForEach([(0, 1), (1, 3), (0, 2), (2, 4), (4, 3)], cable =>
            builder.AddCable(s[cable.Item1], s[cable.Item2], 10e9)
        );
        var named = builder.Build();
        return new Network(
            named.Switches,
            named.Links,
            [.. named.Hosts.Select(host => host with { Name = host.Mac.ToString() })]
        );
    }
}

internal sealed record Answer(int Status, string Text, HttpResponseHeaders Headers)
{
    public JsonNode Json => JsonNode.Parse(Text);
}
