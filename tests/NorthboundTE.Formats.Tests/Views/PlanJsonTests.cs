using System.Text.Json.Nodes;
using NorthboundTE.Core.Plans;
using NorthboundTE.Formats.Views;

namespace NorthboundTE.Formats.Tests.Views;

public class PlanJsonTests
{
    [Test]
    public void Json_holds_figures_and_tunnels()
    {
        const string After = """{"maxRules":59,"totalRules":109,"flows":3,"controlledFlows":3,""";
        const string Tunnel = """{"name":"t1","id":"011","path":["west","east"],"flows":[{"src":"alice","dst":"bob",""";

        var json = Json(SamplePlans.Small());

        Assert.That((int)json["formatVersion"], Is.EqualTo(1));
        Assert.That(json["after"].ToJsonString(), Does.StartWith(After));
        Assert.That((double)json["before"]["maxUtilization"], Is.EqualTo(1.24));
        Assert.That((double)json["gap"]["load"], Is.EqualTo(0.01));
        Assert.That(json["tunnels"][0].ToJsonString(), Does.StartWith(Tunnel));
    }

    [Test]
    public void Json_holds_changes()
    {
        const string FirstMatch = """
            {"ethSrc":"00:00:00:00:00:01","ethDst":"02:00:00:00:00:0B","ethType":2048,
            "ipSrc":"10.0.0.1","ipDst":"10.0.0.2","protocol":6,"srcPort":4000,"dstPort":80}
            """;

        var changes = Json(SamplePlans.Small())["changes"].AsArray();

        var stagesAndActions = changes.Select(change => $"{change["stage"]} {change["action"]}");
        Assert.That(stagesAndActions, Is.EqualTo(["1 add", "1 modify", "2 remove", "2 remove"]));
        Assert.That(changes[0]["match"].ToJsonString(), Is.EqualTo(FirstMatch.ReplaceLineEndings("")));
        Assert.That((string)changes[1]["oldActions"][0], Is.EqualTo("output:1"));
        Assert.That((string)changes[1]["actions"][0], Is.EqualTo("output:2"));
    }

    [Test]
    public void A_json_summary_leaves_out_only_the_changes()
    {
        var fullKeys = Json(SamplePlans.Small()).Select(property => property.Key);
        var summaryKeys = Json(SamplePlans.Small(), summary: true).Select(property => property.Key);

        Assert.That(fullKeys.Except(summaryKeys), Is.EqualTo(["changes"]));
    }

    private static JsonObject Json(Plan plan, bool summary = false)
    {
        var stream = new MemoryStream();
        PlanJson.Write(stream, plan, summary);
        return JsonNode.Parse(stream.ToArray()).AsObject();
    }
}
