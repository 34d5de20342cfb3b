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
        var fields =
            ""","match":{"tcp-destination-port-mask":61440,"ip-match":{"ip-protocol":6,"ip-dscp":10},"tcp-destination-port":4096}""";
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

    private static string Inventory(params string[] flows) =>
        $$$"""{"opendaylight-inventory:nodes":{"node":[{"flow-node-inventory:table":[{"flow":[{{{string.Join(',', flows)}}}],"id":0}],"id":"openflow:1"}]}}""";

    private static string Flow(string id, int priority, int port, string more = "") =>
        $$$"""
            {"id":"{{{id}}}","priority":{{{priority}}},"cookie":"{{{OdlCookies.Ours}}}"{{{more}}},
             "instructions":{"instruction":[{"order":0,"apply-actions":{"action":[{"order":0,"output-action":{"output-node-connector":"{{{port}}}"}}]}}]}}
            """;
}
