using System.Text;
using Microsoft.Extensions.Time.Testing;
using NorthboundTE.Controllers.Applying;
using NorthboundTE.Controllers.Tests.Support;
using NorthboundTE.Core;
using NorthboundTE.Core.Plans;
using NorthboundTE.Sandbox;

namespace NorthboundTE.Controllers.Tests.Http;

public sealed class LoggingTests
{
    [Test]
    public async Task Requests_and_retries_are_logged()
    {
        using var log = new LogRecorder();
        await using var server = await Rig.ServeAsync(Rig.SandboxFor(Dialect.Onos));
        server.Faults = _ => server.Requests.Count == 1 ? new Fault.Answer(503) : null;
        var client = Rig.ClientOf($"onos:rocks@{server.Url.Authority}") with { Logging = log };

        using var controller = await Controller.ConnectAsync(client);

        Assert.That(log.Lines, Has.One.StartsWith($"GET {server.Url}onos/v1/devices answered 503 in "));
        Assert.That(log.Lines, Has.One.Contains("OnRetry"));
        Assert.That(log.Lines, Has.One.StartsWith($"GET {server.Url}onos/v1/devices answered 200 in "));
        Assert.That(log.Lines, Has.None.Contains("rocks"));
    }

    [Test]
    public async Task Timeouts_are_logged()
    {
        using var log = new LogRecorder();
        await using var server = await Rig.ServeAsync(Rig.SandboxFor(Dialect.Onos));
        server.Faults = _ => new Fault.Stall(new TaskCompletionSource().Task);
        var timeout = TimeSpan.FromMilliseconds(20);
        var client = Rig.ClientOf(server.Url.ToString()) with { Timeout = timeout, Logging = log };

        await Assert.CatchAsync<InputException>(() => Controller.ConnectAsync(client));

        Assert.That(log.Lines, Has.Some.Contains("OnTimeout").And.Some.Contains("had no reply"));
    }

    [Test]
    public async Task The_breaker_is_logged_when_it_opens()
    {
        using var log = new LogRecorder();
        await using var server = await Rig.ServeAsync(Rig.SandboxFor(Dialect.Onos));
        var time = new FakeTimeProvider();
        var client = Rig.ClientOf(server.Url.ToString()) with { RetryDelay = TimeSpan.Zero, Logging = log };
        using var controller = await Controller.ConnectAsync(client, time);
        time.Advance(TimeSpan.FromMinutes(1));
        server.Faults = _ => new Fault.Answer(503);

        await Assert.CatchAsync<InputException>(() => controller.ReadTopologyAsync());

        Assert.That(log.Lines, Has.Some.Contains("OnCircuitOpened"));
    }

    [TestCase(500, """{"message":"ECHO"}""")]
    [TestCase(200, """{"devices":[{"id":"of:1","available":"ECHO"}]}""")]
    public async Task Credentials_that_a_server_echoes_are_never_shown(int status, string reply)
    {
        const string Password = "hunter 2";
        var token = Convert.ToBase64String(Encoding.UTF8.GetBytes($"ops:{Password}"));
        var body = reply.Replace("ECHO", $"{Password} {token} {Uri.EscapeDataString(Password)}");
        using var log = new LogRecorder();
        await using var server = await Rig.ServeAsync(Rig.SandboxFor(Dialect.Onos));
        server.Faults = _ => new Fault.Answer(status, body, "application/json");
        var client = Rig.ClientOf(server.Url.ToString()) with { User = "ops", Password = Password, Logging = log };

        var error = await Assert.CatchAsync<InputException>(() => Controller.ConnectAsync(client));

        Assert.That(error.Message, Does.Contain("***"));
        Assert.That(log.Lines.Append(error.ToString()), Has.None.Contains("hunter").And.None.Contains(token));
    }

    [Test]
    public async Task Stages_are_logged_as_sent_confirmed_and_undone()
    {
        using var log = new LogRecorder();
        await using var rig = await Rig.StartAsync(Rig.SandboxFor(Dialect.Onos));
        var snapshot = await rig.Controller.ReadAsync();
        rig.Server.SetTableSize(1, snapshot.Tables[1].Count);
        rig.PollOnEveryRequest();
        var switches = snapshot.Network.Switches.Take(2);
        var stages = switches.Select(s => new Stage([new RuleChange(s.Id, null, Rig.Route(1))])).ToList();
        var applier = new Applier(rig.Controller, Rig.Impatient, TimeProvider.System) { Logging = log };

        await applier.ApplyAsync(snapshot, stages);

        string[] expected =
        [
            "Stage 1 of 2: sending 1 changes",
            "Stage 1 of 2: confirmed",
            "Stage 2 of 2: sending 1 changes",
            "Stage 2 of 2: 1 changes were not confirmed",
            "Stage 2 of 2: 1 changes undone",
            "Stage 1 of 2: 1 changes undone",
        ];
        Assert.That(log.Lines, Is.EqualTo(expected));
    }
}
