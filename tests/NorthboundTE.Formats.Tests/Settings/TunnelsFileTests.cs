using NorthboundTE.Core;
using NorthboundTE.Core.Settings;
using NorthboundTE.Formats.Settings;
using NorthboundTE.Testing;

namespace NorthboundTE.Formats.Tests.Settings;

public sealed class TunnelsFileTests
{
    [Test]
    public void A_tunnel_is_an_entry_or_a_bare_path()
    {
        var tunnels = Read(
            """
            version: 1
            tunnels:
              - name: north
                path: [s1, s2, s4]
                traffic: { from: h1, to: h3 }
              - [s1, s3]
            """
        );

        Assert.That(
            tunnels.Select(tunnel => $"{tunnel.Name}: {string.Join(' ', tunnel.Path)}"),
            Is.EqualTo(new[] { "north: s1 s2 s4", "t2: s1 s3" })
        );
        Assert.That(tunnels[0].Traffic, Is.EqualTo(new[] { new TrafficSelector("h1", "h3") }));
        Assert.That(tunnels[1].Origin, Does.EndWith("tunnels.yaml, line 6"));
    }

    [TestCase("[]", "lists no tunnels")]
    [TestCase("tunnel: []", "did you mean 'tunnels'?")]
    [TestCase("- path: s1 s2", "a list of two switches or more")]
    [TestCase("- { name: a, path: [s1, s2] }\n- { name: A, path: [s2, s3] }", "already taken")]
    public void A_mistake_is_named(string text, string message) =>
        Assert.That(() => Read(text), Throws.TypeOf<InputException>().With.Message.Contains(message));

    private static IReadOnlyList<ChosenTunnel> Read(string text)
    {
        using var folder = new TemporaryFolder();
        return TunnelsFile.Read(folder.Write("tunnels.yaml", text)).Tunnels;
    }
}
