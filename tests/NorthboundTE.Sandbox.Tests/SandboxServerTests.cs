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

        var answer = await lab.SendAsync("GET", "/onos/v1/devices", login);

        Assert.That(answer.Status, Is.EqualTo(401));
    }

    [Test]
    public async Task Names_capacities_delays_and_losses_are_served_as_annotations()
    {
        var builder = new NetworkBuilder();
        var named = builder.AddSwitch("Zürich \"1\"");
        var other = builder.AddSwitch();
        builder.AddCable(named, other, capacity: 1.5e6, delay: 250e-6, loss: 0.001);
        await using var lab = await Lab.StartAsync(Snapshot.Of(builder.Build()), Demands.None);

        var devices = await lab.ListAsync("devices");
        var links = await lab.ListAsync("links");

        var linkAnnotations = links[0]["annotations"].ToJsonString();
        Assert.That(devices[0]["annotations"].Text("name"), Is.EqualTo("Zürich \"1\""));
        Assert.That(linkAnnotations, Is.EqualTo("""{"bandwidth":"1.5","latency":"250000","loss":"0.001"}"""));
    }

    [Test]
    public async Task A_network_from_either_controller_is_served_in_the_spelling_of_both()
    {
        var network = new Network([new Switch("openflow:255"), new Switch("device:edge")], [], []);
        var options = new SandboxOptions { Apis = SandboxApis.Onos | SandboxApis.OpenDaylight };
        await using var lab = await Lab.StartAsync(Snapshot.Of(network), Demands.None, options);

        var topology = await lab.SendAsync("GET", "/rests/data/network-topology:network-topology", "admin:admin");
        var devices = await lab.ListAsync("devices");

        var onosIds = devices.Select(device => device.Text("id"));
        Assert.That(onosIds, Is.EqualTo(new[] { "of:00000000000000ff", "device:edge" }));
        Assert.That(topology.Text, Does.Contain("\"openflow:255\"").And.Contain("\"openflow:256\""));
    }

    [Test]
    public async Task A_request_answered_by_a_fault_is_logged_and_has_no_effect()
    {
        await using var lab = await Lab.StartAsync();
        lab.Server.Faults = _ => new Fault.Answer(503, "<html>", RetryAfter: TimeSpan.FromSeconds(2));

        var answer = await lab.OnosAsync("POST", WritePath, Write);

        var request = new SandboxRequest("POST", $"/onos/v1/{WritePath}", Write);
        Assert.That(answer.Status, Is.EqualTo(503));
        Assert.That(answer.Text, Is.EqualTo("<html>"));
        Assert.That(answer.Headers.RetryAfter.Delta, Is.EqualTo(TimeSpan.FromSeconds(2)));
        Assert.That(lab.Server.Requests, Is.EqualTo(new[] { request }));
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
        var arrived = new TaskCompletionSource();
        var release = new TaskCompletionSource();
        lab.Server.Faults = StallFirst;

        var writing = lab.OnosAsync("POST", WritePath, Write);
        await arrived.Task;
        var meanwhile = await lab.OnosAsync("GET", "flows/application/org.northboundte");
        Assert.That(meanwhile.Status, Is.EqualTo(404));

        release.SetResult();
        var answer = await writing;
        Assert.That(answer.Status, Is.EqualTo(201));

        Fault StallFirst(SandboxRequest request)
        {
            var isFirst = arrived.TrySetResult();
            return isFirst ? new Fault.Stall(release.Task) : null;
        }
    }

    [Test]
    public async Task With_a_certificate_it_serves_HTTPS()
    {
        using var key = ECDsa.Create();
        var request = new CertificateRequest("CN=sandbox", key, HashAlgorithmName.SHA256);
        var validFrom = DateTimeOffset.UnixEpoch;
        using var certificate = request.CreateSelfSigned(validFrom, validFrom.AddYears(200));
        await using var lab = await Lab.StartAsync(new SandboxOptions { Certificate = certificate });
        using var handler = new HttpClientHandler
        {
            UseProxy = false,
            ServerCertificateCustomValidationCallback = (_, served, _, _) => certificate.Equals(served),
        };
        using var http = new HttpClient(handler);

        using var response = await http.GetAsync(new Uri(lab.Server.Url, "onos/v1/devices"));

        Assert.That(lab.Server.Url.Scheme, Is.EqualTo("https"));
        Assert.That(response.StatusCode, Is.EqualTo(HttpStatusCode.Unauthorized));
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
    public async Task A_poll_interval_of_zero_is_bad_input()
    {
        var options = new SandboxOptions { Poll = TimeSpan.Zero };

        await Assert.ThatAsync(() => Lab.StartAsync(options), Throws.InstanceOf<InputException>());
    }
}
