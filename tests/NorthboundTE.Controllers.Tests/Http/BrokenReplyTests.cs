using System.Net;
using System.Net.Sockets;
using System.Text;
using NorthboundTE.Controllers.Tests.Support;

namespace NorthboundTE.Controllers.Tests.Http;

public sealed class BrokenReplyTests
{
    private const string Topology = """{"topology":[]}""";

    [Test]
    public async Task A_record_that_breaks_off_is_asked_for_again()
    {
        using var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();
        var options = Rig.ClientOf($"{listener.LocalEndpoint}") with { Api = ControllerApi.Odl };
        using var giveUp = new CancellationTokenSource(TimeSpan.FromSeconds(30));

        var connecting = Controller.ConnectAsync(options);
        await AnswerAsync(listener, Topology[..5], giveUp.Token);
        await AnswerAsync(listener, Topology, giveUp.Token);

        using var controller = await connecting;
        Assert.That(controller.Retries, Is.EqualTo(1));
    }

    /// <summary>Announces the whole topology, sends <paramref name="body"/>, and hangs up.</summary>
    private static async Task AnswerAsync(TcpListener listener, string body, CancellationToken cancellation)
    {
        using var client = await listener.AcceptTcpClientAsync(cancellation);
        var stream = client.GetStream();
        using var request = new StreamReader(stream);
        while (await request.ReadLineAsync(cancellation) is { Length: > 0 })
        {
            // The request's headers.
        }

        var reply = $"HTTP/1.1 200 OK\r\nContent-Length: {Topology.Length}\r\n\r\n{body}";
        await stream.WriteAsync(Encoding.ASCII.GetBytes(reply), cancellation);
    }
}
