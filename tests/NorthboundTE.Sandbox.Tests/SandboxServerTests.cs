using System.Net;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Traffic;

namespace NorthboundTE.Sandbox.Tests;

public class SandboxServerTests
{
    private const string Write = """{"priority":17,"isPermanent":true}""";

    private static readonly string WritePath = $"flows/{Lab.Device(1)}?appId=org.northboundte";

    [Test]
    public async Task Only_the_stock_account_gets_in([Values(null, "onos:wrong", "admin:admin")] string? login)
    {
        await using var lab = await Lab.StartAsync();

        Assert.That((await lab.SendAsync("GET", "/onos/v1/devices", login)).Status, Is.EqualTo(401));
    }

    [Test]
    public async Task Names_capacities_delays_and_losses_are_served_as_annotations()
    {
        var builder = new NetworkBuilder();
        builder.AddCable(
            builder.AddSwitch("Zürich \"1\""),
            builder.AddSwitch(),
            capacity: 1.5e6,
            delay: 250e-6,
            loss: 0.001
        );
        await using var lab = await Lab.StartAsync(Snapshot.Of(builder.Build()), Demands.None);

        Assert.That((await lab.ListAsync("devices"))[0]["annotations"].Text("name"), Is.EqualTo("Zürich \"1\""));
        Assert.That(
            (await lab.ListAsync("links"))[0]["annotations"].ToJsonString(),
            Is.EqualTo("""{"bandwidth":"1.5","latency":"250000","loss":"0.001"}""")
        );
    }

    [Test]
    public async Task A_network_from_either_controller_is_served_in_the_spelling_of_both()
    {
        var network = new Network([new Switch("openflow:255"), new Switch("device:edge")], [], []);
        await using var lab = await Lab.StartAsync(
            Snapshot.Of(network),
            Demands.None,
            new SandboxOptions { Apis = SandboxApis.Onos | SandboxApis.OpenDaylight }
        );

        var topology = await lab.SendAsync("GET", "/rests/data/network-topology:network-topology", "admin:admin");

        Assert.That(
            (await lab.ListAsync("devices")).Select(device => device.Text("id")),
            Is.EqualTo(new[] { "of:00000000000000ff", "device:edge" })
        );
        Assert.That(topology.Text, Does.Contain("\"openflow:255\"").And.Contain("\"openflow:256\""));
    }

    [Test]
    public async Task A_request_answered_by_a_fault_is_logged_and_has_no_effect()
    {
        await using var lab = await Lab.StartAsync();
        lab.Server.Faults = _ => new Fault.Answer(503, "<html>", RetryAfter: TimeSpan.FromSeconds(2));

        var answer = await lab.OnosAsync("POST", WritePath, Write);

        Assert.That(
            (answer.Status, answer.Text, answer.Headers.RetryAfter.Delta),
            Is.EqualTo((503, "<html>", TimeSpan.FromSeconds(2)))
        );
        Assert.That(
            lab.Server.Requests,
            Is.EqualTo(new[] { new SandboxRequest("POST", $"/onos/v1/{WritePath}", Write) })
        );
        Assert.That(lab.Server.State().OurRules().Count, Is.Zero);
    }

    [Test]
    public async Task A_request_whose_reply_is_lost_takes_effect()
    {
        await using var lab = await Lab.StartAsync();
        lab.Server.Faults = _ => new Fault.LoseReply();

        await Assert.ThatAsync(
            () => lab.OnosAsync("POST", WritePath, Write),
            Throws.InstanceOf<HttpRequestException>()
        );

        Assert.That(lab.Server.State().OurRules().Count, Is.EqualTo(1));
    }

    [Test]
    public async Task A_stalled_request_takes_effect_when_it_is_released()
    {
        await using var lab = await Lab.StartAsync();
        var (arrived, release) = (new TaskCompletionSource(), new TaskCompletionSource());
        lab.Server.Faults = _ => arrived.TrySetResult() ? new Fault.Stall(release.Task) : null;

        var answer = lab.OnosAsync("POST", WritePath, Write);
        await arrived.Task;
        Assert.That((await lab.OnosAsync("GET", "flows/application/org.northboundte")).Status, Is.EqualTo(404));
        release.SetResult();

        Assert.That((await answer).Status, Is.EqualTo(201));
    }

    [Test]
    public async Task With_a_certificate_it_serves_HTTPS()
    {
        using var key = ECDsa.Create();
        using var certificate = new CertificateRequest("CN=sandbox", key, HashAlgorithmName.SHA256).CreateSelfSigned(
            DateTimeOffset.UnixEpoch,
            DateTimeOffset.UnixEpoch.AddYears(200)
        );
        await using var lab = await Lab.StartAsync(new SandboxOptions { Certificate = certificate });
        using var http = new HttpClient(
            new HttpClientHandler
            {
                UseProxy = false,
                ServerCertificateCustomValidationCallback = (_, served, _, _) => certificate.Equals(served),
            }
        );

        using var response = await http.GetAsync(new Uri(lab.Server.Url, "onos/v1/devices"));

        Assert.That((lab.Server.Url.Scheme, response.StatusCode), Is.EqualTo(("https", HttpStatusCode.Unauthorized)));
    }

    [Test]
    public async Task An_address_in_use_is_bad_input()
    {
        await using var lab = await Lab.StartAsync();
        var taken = new SandboxOptions { Listen = new IPEndPoint(IPAddress.Loopback, lab.Server.Url.Port) };

        await Assert.ThatAsync(
            () => Lab.StartAsync(taken),
            Throws.InstanceOf<InputException>().With.Message.Contain($"127.0.0.1:{lab.Server.Url.Port}")
        );
    }

    [Test]
    public async Task A_poll_interval_of_zero_is_bad_input() =>
        await Assert.ThatAsync(
            () => Lab.StartAsync(new SandboxOptions { Poll = TimeSpan.Zero }),
            Throws.InstanceOf<InputException>()
        );
}
