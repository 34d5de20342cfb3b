using NorthboundTE.Controllers.Snapshots;
using NorthboundTE.Controllers.Tests.Support;
using NorthboundTE.Core;
using NorthboundTE.Sandbox;
using NorthboundTE.Testing;
using static NorthboundTE.Controllers.Tests.Support.Change;

namespace NorthboundTE.Controllers.Tests.OpenDaylight;

public sealed class OdlDiagnosisTests
{
    private const string Topology = """{"topology":[{"node":[{"node-id":"openflow:1"},{"node-id":"openflow:2"}]}]}""";
    private const string Counted = """
        "table":[{"id":0,"flow-table-statistics":{"active-flows":1},
          "flow":[{"id":"a","flow-statistics":{"byte-count":1,"duration":{"second":9}}}]}]
        """;
    private const string Ended = ""","snapshot-gathering-status-end":""";

    [TestCase("", "missing from OpenDaylight's operational inventory")]
    [TestCase(""" "table":[{"id":1}]""", "no table 0")]
    [TestCase(""" "table":[{"id":0}]""", "no statistics")]
    [TestCase(""" "table":[{"id":0,"flow-table-statistics":{"active-flows":2}}]""", "lists 0 rules")]
    [TestCase(Counted + Ended + """{"succeeded":false}""", "gathering of its statistics failed")]
    [TestCase(Counted + Ended + """{"succeeded":true,"end":"2026-01-01T09:55:00Z"}""", "300 s before")]
    public void A_saved_inventory_tells_whose_rules_cannot_be_seen(string second, string reason)
    {
        using var folder = new TemporaryFolder();
        folder.Write("topology", Topology);
        folder.Write("first", Node(1, Counted + Ended + """{"succeeded":true,"end":"2026-01-01T12:00:00+02:00"}"""));
        folder.Write("second", second.Length == 0 ? "" : Node(2, second));

        var unseen = SnapshotFolder.Read(folder.Path).UnseenTables;

        Assert.That(unseen.Keys, Is.EqualTo(new[] { 1 }));
        Assert.That(unseen[1], Does.Contain(reason));
    }

    [Test]
    public void A_topology_alone_describes_a_network_and_is_said_to_lack_rules()
    {
        using var folder = new TemporaryFolder();
        folder.Write("topology", Topology);

        var snapshot = SnapshotFolder.Read(folder.Path);

        Assert.That(snapshot.UnseenTables, Is.Empty);
        Assert.That(snapshot.Warnings, Has.One.Contains("inventory (opendaylight-inventory:nodes) is missing"));
    }

    [Test]
    public async Task The_config_store_alone_is_an_error_live_and_in_a_folder()
    {
        using var folder = new TemporaryFolder();
        await using var rig = await Rig.StartAsync(Rig.SandboxFor(Dialect.OdlRests));
        await rig.ApplyAsync([InOneStage(Add(0, Rig.Route(1)))]);
        rig.Server.Faults = request =>
            request.Path.EndsWith("nonconfig", StringComparison.Ordinal) ? new Fault.Answer(404) : null;
        await rig.Controller.SaveAsync(folder.Path);

        var live = await Assert.CatchAsync<InputException>(() => rig.Controller.ReadAsync());
        var saved = Assert.Catch<InputException>(() => SnapshotFolder.Read(folder.Path));

        Assert.That(new[] { live.Message, saved.Message }, Has.All.Contains("only its config store"));
    }

    [Test]
    public async Task No_links_and_no_rule_for_LLDP_name_the_table_miss_enforcer()
    {
        var options = Rig.SandboxFor(Dialect.OdlRests) with { OpenDaylight = new() { PuntsLldp = false } };
        await using var rig = await Rig.StartAsync(options);

        var snapshot = await rig.Controller.ReadAsync();

        Assert.That(snapshot.Warnings.Single(), Does.Contain("odl-openflowplugin-app-table-miss-enforcer"));
    }

    private static string Node(int number, string members) =>
        $$"""
            {"node":[{"id":"openflow:{{number}}","node-connector":[{"id":"openflow:{{number}}:1"}],{{members}}}]}
            """;
}
