using NorthboundTE.Controllers.OpenDaylight;
using NorthboundTE.Controllers.Snapshots;
using NorthboundTE.Core;
using NorthboundTE.Core.Rules;
using NorthboundTE.Testing;

namespace NorthboundTE.Controllers.Tests.OpenDaylight;

public sealed class OdlFolderTests
{
    private const string Counted = ""","opendaylight-flow-statistics:flow-statistics":{"byte-count":"9"}""";

    [Test]
    public void Our_rules_are_pending_or_unstored_wherever_the_two_stores_differ()
    {
        using var folder = new TemporaryFolder();
        folder.Write(
            "hosts.json",
            Inventory(Flow("#UF$TABLE*0-1", 11, 1, Counted), Flow("b", 13, 1, Counted), Flow("c", 15, 1, Counted))
        );
        folder.Write("asked", Inventory(Flow("a", 11, 1), Flow("b", 13, 2), Flow("d", 17, 1)));
        folder.Write("notes.txt", "Saved on Monday.");

        var table = SnapshotFolder.Read(folder.Path).Tables.Single();

        Assert.That(table.Select(entry => entry.Owner), Has.All.EqualTo(Owner.Ours));
        Assert.That(
            table.Select(entry => (entry.Id, entry.Rule.Treatment.PlainOutput, entry.Pending)),
            Is.EqualTo(
                new (string, uint?, bool)[] { ("a", 1, false), ("b", 2, true), (null, 1, false), ("d", 1, true) }
            )
        );
        Assert.That(table.Select(entry => entry.Unstored), Is.EqualTo(new[] { false, false, true, false }));
    }

    [Test]
    public void Fields_that_we_do_not_model_narrow_a_match_and_are_never_dropped()
    {
        using var folder = new TemporaryFolder();
        var fields = """
            ,"match":{
              "tcp-destination-port-mask":61440,"ip-match":{"ip-protocol":6,"ip-dscp":10},"tcp-destination-port":4096}
            """;
        folder.Write("inventory", Inventory(Flow("a", 500, 1, Counted + fields)));

        var match = SnapshotFolder.Read(folder.Path).Tables[0].Single().Rule.Match;

        Assert.That(
            (match.Value.Protocol, match.Value.DstPort, match.Mask.DstPort, match.Opaque),
            Is.EqualTo((6, 4096, 61440, "ip-dscp=10"))
        );
        Assert.That(() => OdlMatches.Write(match), Throws.ArgumentException);
    }

    [Test]
    public void A_damaged_reply_is_an_error_and_not_passed_over()
    {
        using var folder = new TemporaryFolder();
        folder.Write("inventory", Inventory(Flow("a", 11, 1))[..^10]);

        Assert.That(
            () => SnapshotFolder.Read(folder.Path),
            Throws.InstanceOf<InputException>().With.Message.Contains("inventory, line")
        );
    }

    [TestCase("""{"id":"openflow:1:1","current-speed":"1000"}""")]
    [TestCase("""{"a:id":"openflow:1:1","flow-node-inventory:current-speed":1000,"a:state":null}""")]
    [TestCase("""{"a:id":"other","id":"openflow:1:1","b:id":"other","a:current-speed":1000,"b:current-speed":5}""")]
    public void A_member_is_read_by_its_local_name_unless_that_is_taken(string connector)
    {
        using var folder = new TemporaryFolder();
        folder.Write("node", $$"""{"node":[{"id":"openflow:1","node-connector":[{{connector}}]}]}""");

        var port = SnapshotFolder.Read(folder.Path).Network.Switches.Single().Ports.Single();

        Assert.That((port.Number, port.Speed), Is.EqualTo((1, 1e6)));
    }

    [TestCase("{'node':[{\n'node-connector':[{\n'a:state':{'link-down':7},\n'id':1}]}]}", "line 3: expected true or")]
    [TestCase("{'node':[{\n'table-features':[{}]}]}", "line 2: \"table-id\" is missing")]
    [TestCase("{'topology':[{\n'link':[{'source':{}}]}]}", "line 2: \"destination\" is missing")]
    [TestCase("{'a:topology':[{\n'node':{}}]}", "line 2: \"node\" is not a list")]
    public void A_bad_member_is_named_with_its_line(string reply, string message)
    {
        using var folder = new TemporaryFolder();
        folder.Write("reply", reply.Replace('\'', '"'));

        var error = Assert.Throws<InputException>(() => SnapshotFolder.Read(folder.Path));

        Assert.That(error.Message, Does.Contain($"reply, {message}"));
    }

    private static string Inventory(params string[] flows) =>
        $$$"""
            {"opendaylight-inventory:nodes":{"node":[
              {"flow-node-inventory:table":[{"flow":[{{{string.Join(',', flows)}}}],"id":0}],"id":"openflow:1"}]}}
            """;

    private static string Flow(string id, int priority, int port, string more = "") =>
        $$$"""
            {"id":"{{{id}}}","priority":{{{priority}}},"cookie":"{{{OdlCookies.Ours}}}"{{{more}}},
             "instructions":{"instruction":[{"order":0,"apply-actions":{"action":[
               {"order":0,"output-action":{"output-node-connector":"{{{port}}}"}}]}}]}}
            """;
}
