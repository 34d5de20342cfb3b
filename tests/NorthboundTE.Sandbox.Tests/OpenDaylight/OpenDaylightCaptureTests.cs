using System.Text.Json.Nodes;
using NorthboundTE.Testing;

namespace NorthboundTE.Sandbox.Tests.OpenDaylight;

/// <summary>
/// The captures are of other networks, so these tests hold the sandbox to their shapes: it invents no member, and
/// changes no type.
/// </summary>
public class OpenDaylightCaptureTests
{
    [Test]
    public async Task The_topology_has_the_shape_of_the_capture()
    {
        var options = Restconf.Serving(RestconfGeneration.Legacy);

        var shape = await ShapeAsync(options, _ => "network-topology:network-topology");

        Assert.That(shape, Is.EquivalentTo(Captured("pair-topology")));
    }

    [Test]
    public async Task Without_the_host_tracker_the_topology_has_the_shape_of_a_capture_with_no_hosts()
    {
        var options = new SandboxOptions
        {
            Apis = SandboxApis.OpenDaylight,
            OpenDaylight = new() { Generation = RestconfGeneration.Legacy, HostTracker = false },
        };

        var shape = await ShapeAsync(options, api => api.Topology);

        Assert.That(shape, Is.EquivalentTo(Captured("cisco-topology")));
    }

    [Test]
    public async Task A_legacy_node_has_only_members_of_the_captures()
    {
        var shape = await ShapeAsync(Restconf.Serving(RestconfGeneration.Legacy), api => api.Node(1));

        var ofInventory = Captured("pair-inventory").Select(leaf => leaf["/nodes".Length..]);
        var invented = shape.Except(Captured("opennms-node")).Except(ofInventory);
        Assert.That(invented, Is.Empty);
        Assert.That(shape, Has.Some.EndsWith("byte-count: Number"));
        Assert.That(shape, Has.Some.EndsWith("bytes/transmitted: Number"));
        Assert.That(shape, Has.Some.EndsWith("current-speed: Number"));
    }

    [Test]
    public async Task An_RFC_8040_table_has_the_shape_of_the_capture()
    {
        var shape = await ShapeAsync(Restconf.Serving(RestconfGeneration.Rests), api => api.Table());

        // No rule of the capture matches on Ethernet fields.
        var comparable = shape.Where(leaf => !leaf.Contains("/ethernet-match/", StringComparison.Ordinal));
        Assert.That(comparable, Is.EquivalentTo(Captured("rfc8040-table")));
    }

    private static async Task<string[]> ShapeAsync(SandboxOptions options, Func<Restconf, string> path)
    {
        await using var lab = await Lab.StartAsync(options, Lab.Captured.Flow(0, 2));
        var api = new Restconf(lab, options.OpenDaylight.Generation);
        var answer = await api.OperationalAsync(path(api));
        return JsonShape.Of(answer.Json);
    }

    private static string[] Captured(string name)
    {
        var file = PublicData.Path($"controllers/opendaylight-captures/{name}.json");
        return JsonShape.Of(JsonNode.Parse(File.ReadAllText(file)));
    }
}
