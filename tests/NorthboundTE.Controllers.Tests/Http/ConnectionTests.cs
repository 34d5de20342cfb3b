using System.Net;
using System.Net.Sockets;
using System.Threading.Channels;
using Microsoft.Extensions.Time.Testing;
using NorthboundTE.Controllers.Tests.Support;
using NorthboundTE.Core;
using NorthboundTE.Sandbox;
using NorthboundTE.Testing;

namespace NorthboundTE.Controllers.Tests.Http;

[TestFixture(Dialect.Onos)]
[TestFixture(Dialect.OdlRests)]
public sealed class ConnectionTests(Dialect dialect)
{
    private const string Secret = "hunter2";

    private SandboxServer _server;
    private Socket _deadPort;

    private ControllerOptions Client =>
        Rig.ClientOf(_server.Url.ToString()) with
        {
            Api = dialect == Dialect.Onos ? ControllerApi.Onos : ControllerApi.Odl,
        };

    [SetUp]
    public async Task Start()
    {
        _server = await Rig.ServeAsync(Rig.SandboxFor(dialect));

        // Bound but not listening: connections are refused, and nothing else can take the port.
        _deadPort = new Socket(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp);
        _deadPort.Bind(new IPEndPoint(IPAddress.Loopback, 0));
    }

    [TearDown]
    public async Task Stop()
    {
        _deadPort.Dispose();
        await _server.DisposeAsync();
    }

    [Test]
    public async Task A_wrong_password_is_tried_once_and_never_shown()
    {
        var message = await ErrorOfAsync(Client with { Urls = [$"http://admin:{Secret}@{_server.Url.Authority}"] });

        Assert.That(message, Does.Contain("user name or password"));
        Assert.That(_server.Requests, Has.Count.EqualTo(1));
    }

    [Test]
    public async Task Detection_reports_a_wrong_password_as_that() =>
        Assert.That(
            await ErrorOfAsync(Client with { Api = ControllerApi.Auto, Password = Secret }),
            Does.Contain("user name or password")
        );

    [Test]
    public async Task Detection_finds_the_API_whose_account_is_given()
    {
        var options = Rig.SandboxFor(dialect) with { Apis = SandboxApis.Onos | SandboxApis.OpenDaylight };
        await using var both = await Rig.ServeAsync(options);
        var isOnos = dialect == Dialect.Onos;
        var login = isOnos ? "onos:rocks" : "admin:admin";
        var path = isOnos ? "onos/v1/" : "rests/data";
        var name = isOnos ? "ONOS 2.7.0" : "OpenDaylight";

        using var controller = await Controller.ConnectAsync(Rig.ClientOf($"{login}@{both.Url.Authority}/{path}"));

        Assert.That(controller.Name, Does.StartWith(name));
        Assert.That(controller.Address, Is.EqualTo(both.Url));
    }

    [TestCase(200, "<html>Sign in</html>", "text/html", "HTML page")]
    [TestCase(200, "<html>Sign in</html>", "application/json", "HTML")]
    [TestCase(200, "", "application/json", "expected JSON, but found nothing")]
    [TestCase(204, "", "application/json", "expected JSON, but found nothing")]
    [TestCase(200, "null", "application/json", "line 1: expected an object, not 'null'")]
    [TestCase(200, "{\n\"devices\":7,\"topology\":7}", "application/json", "line 2: ")]
    [TestCase(302, "", "text/html", "redirected")]
    [TestCase(404, "", "text/html", "does not serve")]
    [TestCase(500, $$"""{"message":"bad login {{Secret}}\u001b[2J"}""", "application/json", "bad login *** [2J")]
    public async Task A_useless_reply_gives_one_clear_message(int status, string body, string type, string message)
    {
        _server.Faults = _ => new Fault.Answer(status, body, type);

        Assert.That(await ErrorOfAsync(Client with { Password = Secret }), Does.Contain(message));
    }

    [TestCase($"ftp://a:{Secret}@127.0.0.1")]
    [TestCase($"http://127.0.0.1:1/{Secret}@127.0.0.1")]
    [TestCase($"http://a:{Secret}@")]
    public async Task A_malformed_address_is_not_echoed(string url) =>
        Assert.That(await ErrorOfAsync(Client with { Urls = [url] }), Does.Contain("not a URL"));

    [Test]
    public async Task An_unreachable_controller_is_named() =>
        Assert.That(
            await ErrorOfAsync(Client with { Urls = [$"http://a:{Secret}@{_deadPort.LocalEndPoint}"] }),
            Does.StartWith($"Cannot reach the controller at http://{_deadPort.LocalEndPoint}/")
        );

    [Test]
    public async Task Requests_fail_over_to_a_node_that_works()
    {
        await using var spare = await Rig.ServeAsync(Rig.SandboxFor(dialect));
        string[] nodes = [$"{_deadPort.LocalEndPoint}", $"{_server.Url}", $"{spare.Url}"];
        using var controller = await Controller.ConnectAsync(Client with { Urls = nodes });
        var first = controller.Address;
        _server.Faults = _ => new Fault.Answer(503);

        var snapshot = await controller.ReadAsync();

        Assert.That((first, controller.Address), Is.EqualTo((_server.Url, spare.Url)));
        Assert.That(snapshot.Network.Switches, Has.Count.EqualTo(4));
    }

    [Test]
    public async Task Retry_After_is_honoured()
    {
        var time = new WatchedTime();
        var wait = TimeSpan.FromSeconds(7);
        _server.Faults = _ => time.GetUtcNow() < time.Start + wait ? new Fault.Answer(429, RetryAfter: wait) : null;

        var connecting = Controller.ConnectAsync(Client, time);
        await time.WaitForTimerAsync(wait);
        time.Advance(wait);

        using var controller = await connecting;
        Assert.That(controller.Retries, Is.EqualTo(1));
    }

    [Test]
    public async Task A_controller_that_never_answers_times_out()
    {
        _server.Faults = _ => new Fault.Stall(new TaskCompletionSource().Task);

        Assert.That(
            await ErrorOfAsync(Client with { Timeout = TimeSpan.FromMilliseconds(50) }),
            Does.Contain("no reply within 0.05 s")
        );
        Assert.That(
            await ErrorOfAsync(Client with { Deadline = TimeSpan.FromMilliseconds(50) }),
            Does.Contain("deadline of 0.05 s")
        );
    }

    [Test]
    public async Task The_breaker_spares_a_controller_that_is_down_and_then_lets_it_back()
    {
        var time = new FakeTimeProvider();
        using var controller = await Controller.ConnectAsync(Client with { RetryDelay = TimeSpan.Zero }, time);
        time.Advance(TimeSpan.FromMinutes(1));
        _server.Faults = _ => new Fault.Answer(503);
        for (var call = 0; call < 3; call++)
        {
            _server.ClearRequests();
            await Assert.ThatAsync(
                () => controller.ReadTopologyAsync(),
                Throws.InstanceOf<InputException>().With.Message.Contains("503")
            );
        }

        var whileOpen = _server.Requests.Count;
        _server.Faults = null;
        time.Advance(TimeSpan.FromSeconds(2));

        Assert.That(whileOpen, Is.Zero);
        using var folder = new TemporaryFolder();
        await Assert.ThatAsync(() => controller.SaveAsync(folder.Path), Throws.Nothing);
    }

    [Test]
    public async Task A_private_CA_is_trusted_only_when_given()
    {
        using var folder = new TemporaryFolder();
        using var authority = Certificates.Issue("CA");
        using var stranger = Certificates.Issue("Other CA");
        using var certificate = Certificates.Issue("controller", authority);
        await using var server = await Rig.ServeAsync(Rig.SandboxFor(dialect) with { Certificate = certificate });
        var client = Client with { Urls = [server.Url.ToString()] };
        var rightCa = folder.Write("ca.pem", authority.ExportCertificatePem());
        var otherCa = folder.Write("other.pem", stranger.ExportCertificatePem());
        var junk = folder.Write("junk.pem", "junk");

        using var controller = await Controller.ConnectAsync(client with { CaFile = rightCa });

        Assert.That(controller.Address.Scheme, Is.EqualTo("https"));
        Assert.That(await ErrorOfAsync(client), Does.Contain("TLS failed"));
        Assert.That(await ErrorOfAsync(client with { CaFile = otherCa }), Does.Contain("TLS failed"));
        Assert.That(await ErrorOfAsync(client with { CaFile = junk }), Does.Contain("junk.pem"));
    }

    private static async Task<string> ErrorOfAsync(ControllerOptions options)
    {
        try
        {
            (await Controller.ConnectAsync(options)).Dispose();
            return "connected";
        }
        catch (InputException error)
        {
            Assert.That(error.ToString(), Does.Not.Contain(Secret));
            return error.Message;
        }
    }

    /// <summary>A clock that stands still, and tells when someone starts to wait on it.</summary>
    private sealed class WatchedTime : FakeTimeProvider
    {
        private readonly Channel<TimeSpan> _waits = Channel.CreateUnbounded<TimeSpan>();

        public override ITimer CreateTimer(TimerCallback callback, object state, TimeSpan dueTime, TimeSpan period)
        {
            var timer = base.CreateTimer(callback, state, dueTime, period);
            _waits.Writer.TryWrite(dueTime);
            return timer;
        }

        public async Task WaitForTimerAsync(TimeSpan length)
        {
            using var giveUp = new CancellationTokenSource(TimeSpan.FromMinutes(1));
            await _waits.Reader.ReadAllAsync(giveUp.Token).FirstAsync(wait => wait == length, giveUp.Token);
        }
    }
}
