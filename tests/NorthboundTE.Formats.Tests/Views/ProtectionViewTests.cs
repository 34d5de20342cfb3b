using System.Text.Json.Nodes;
using NorthboundTE.Core.Plans;
using NorthboundTE.Core.Rules;
using NorthboundTE.Formats.Metrics;
using NorthboundTE.Formats.Views;
using NorthboundTE.Testing;

namespace NorthboundTE.Formats.Tests.Views;

public sealed class ProtectionViewTests
{
    private static readonly Plan Protecting = ProtectedTriangle.Plan(
        ProtectedTriangle.Plain,
        ProtectedTriangle.Protected
    );

    [Test]
    public void Text_shows_the_cuts_the_groups_and_each_backup()
    {
        var text = TextOf(Protecting);

        Assert.That(text, Does.Match(@"Cuts survived +0 of 3 +3 of 3"));
        Assert.That(text, Does.Match(@"After worst cut +60.0% .* 90.0% s1/2 -> s3/2, s1/1 cut"));
        Assert.That(text, Does.Contain("0 -> 2 of 64 groups"));
        Assert.That(text, Does.Match(@"\+ group +0x4e420001 +via s2 \(port 1\); backup: via s3 \(port 2\)"));
        Assert.That(text, Does.Match(@"~ route +any -> h2 +via s2 \(port 1\); backup: via s3 \(port 2\), was via s2"));
        Assert.That(text, Does.Contain("0 to add, 6 to change, 0 to remove; 6 groups to add, 0 to remove, in"));
    }

    [Test]
    public void A_plan_that_does_not_protect_says_nothing_of_cuts_or_groups() =>
        Assert.That(TextOf(SamplePlans.Small()), Does.Not.Match("(?i)cut|group"));

    [Test]
    public void Json_keeps_groups_apart_from_the_changes_of_rules()
    {
        const string Group = """
            {"id":1312948225,"primary":{"watchPort":1,"actions":["output:1"]},
            "backup":{"watchPort":2,"actions":["output:2"]}}
            """;

        var json = JsonOf(Protecting);

        var change = json["changes"]
            .AsArray()
            .First(write => $"{write["description"]}".Contains("h2: via s2 (port 1)"));
        Assert.That(change["actions"].ToJsonString(), Is.EqualTo("""["output:1"]"""));
        Assert.That(change["group"].ToJsonString(), Is.EqualTo(Group.ReplaceLineEndings("")));
        Assert.That(json["changes"].AsArray(), Has.Count.EqualTo(6));
        Assert.That(
            json["groupChanges"].AsArray().Select(write => $"{write["action"]}"),
            Has.Exactly(6).EqualTo("add")
        );
        Assert.That((int)json["stages"][0]["add"], Is.Zero);
        Assert.That((int)json["stages"][0]["addGroups"], Is.EqualTo(6));
        Assert.That((int)json["changeCount"], Is.EqualTo(12));
    }

    [Test]
    public void Json_holds_the_cuts_before_and_after()
    {
        var json = JsonOf(Protecting);

        Assert.That(json["cutsBefore"]["exposed"].AsArray(), Has.Count.EqualTo(3));
        Assert.That((int)json["cutsAfter"]["survived"], Is.EqualTo(3));
        Assert.That((double)json["cutsAfter"]["worst"]["maxUtilization"], Is.EqualTo(0.9));
        Assert.That(JsonOf(SamplePlans.Small())["cutsAfter"], Is.Null);
    }

    [Test]
    public void Bypasses_and_backup_variants_have_words_of_their_own()
    {
        var group = ProtectedTriangle.Protected.GroupsOn(0)[0].Group;
        var bypass = new Rule(Priorities.Bypass, Match.Any.WithVlan(3000), new(new PopVlan(), new Output(1)));
        var variant = new Rule(Priorities.DefaultRoute + 1, Match.Any.WithInPort(2), Treatment.Through(group));

        Assert.That(RuleWording.Purpose(bypass), Is.EqualTo("bypass"));
        Assert.That(RuleWording.Purpose(variant), Is.EqualTo("backup"));
    }

    [Test]
    public void Metrics_hold_the_groups_and_the_cuts()
    {
        var metrics = new RunMetrics
        {
            State = (ProtectedTriangle.Network, Protecting.After),
            GroupCounts = [2, 0, 0],
            GroupChanges = 6,
            Cuts = Protecting.CutsBefore,
        };
        using var writer = new StringWriter();

        PrometheusText.Write(metrics, writer);

        string[] expected =
        [
            "nbte_group_changes_total 6",
            """nbte_table_groups{switch="of:0000000000000001",name="s1"} 2""",
            "nbte_cuts 3",
            "nbte_cuts_survived 0",
        ];
        Assert.That(writer.ToString().Split('\n'), Is.SupersetOf(expected));
    }

    private static string TextOf(Plan plan) => Samples.Written(writer => PlanText.Write(writer, plan));

    private static JsonNode JsonOf(Plan plan)
    {
        using var stream = new MemoryStream();
        PlanJson.Write(stream, plan);
        return JsonNode.Parse(stream.ToArray());
    }
}
