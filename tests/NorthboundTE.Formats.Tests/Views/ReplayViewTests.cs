using System.Text.Json.Nodes;
using NorthboundTE.Formats.Views;

namespace NorthboundTE.Formats.Tests.Views;

public class ReplayViewTests
{
    [Test]
    public void Text_lists_the_cycles_and_sums_them_up()
    {
        const string Expected = """
            Replay of 4 intervals with hifi: 3 switches, 4 directed links, 5 hosts; rates times 2.5

            judged on    hifi    ecmp  optimum  changes  plan
            morning     50.0%   80.0%    40.0%      100  promised 45.0%
            \u001b     130.0%  100.0%    80.0%        0  refused: east is full
            night        0.0%    0.0%     0.0%        7  promised 90.0%

            busiest link   mean  95th percentile   worst  times the optimum  worst at
            hifi          60.0%           130.0%  130.0%               1.44  \u001b
            ecmp          60.0%           100.0%  100.0%               1.63  \u001b
            optimum       40.0%            80.0%   80.0%               1.00  \u001b

            Changes a cycle  mean 3.5, 95th percentile 7, most 7; none in 1 of 2 cycles
            First install    100 changes, which are counted apart
            Refused          1 of 3 plans; the earlier rules stayed
                             at morning: east is full
            Flows unrouted   in 1 interval; at most 2 flows, at \u001b
                             their load is put on shortest paths

            """;

        var text = Samples.Written(writer => ReplayText.Write(writer, SampleReplays.Small("\e"), listCycles: true));

        Assert.That(text, Does.StartWith(Expected).And.EndWith("Warnings         west is slow\n"));
    }

    [Test]
    public void Csv_has_a_row_for_each_routing_and_no_formulas()
    {
        const string Expected = """
            name,meanLoad,p95Load,worstLoad,worstAt,timesOptimum,meanChanges,p95Changes,mostChanges,refused
            hifi,0.6,1.3,1.3,'=A1,1.4375,3.5,7,7,1
            ecmp,0.6,1,1,'=A1,1.625,,,,
            optimum,0.4,0.8,0.8,'=A1,1,,,,

            """;

        var csv = Samples.Written(writer => ReplayCsv.Write(writer, SampleReplays.Small("=A1")));

        Assert.That(csv, Is.EqualTo(Expected));
    }

    [Test]
    public void Csv_can_have_a_row_for_each_cycle()
    {
        const string Headings =
            "plannedOn,judgedOn,promisedLoad,load,ecmpLoad,optimalLoad,busiestLink,changes,unroutedFlows,"
            + "boundsMissed,refusal";
        const string Rows = """
            dawn,morning,0.45,0.5,0.8,0.4,,100,0,0,
            morning,noon,,1.3,1,0.8,west/1 -> east/1,0,2,0,east is full
            noon,night,0.9,0,0,0,,7,0,0,

            """;

        var csv = Samples.Written(writer => ReplayCsv.Write(writer, SampleReplays.Small(), listCycles: true));

        Assert.That(csv, Is.EqualTo($"{Headings}\n{Rows}"));
    }

    [TestCase(100, 0.095)]
    [TestCase(21, 0.02)]
    [TestCase(1, 0.001)]
    public void Json_has_the_percentile_by_nearest_rank_and_null_for_an_unknown_optimum(int cycles, double percentile)
    {
        var stream = new MemoryStream();
        ReplayJson.Write(stream, SampleReplays.Rising(cycles));

        var json = JsonNode.Parse(stream.ToArray());
        var percentiles = json["rows"].AsArray().Select(row => (double?)row["p95Load"]);
        Assert.That(percentiles, Is.EqualTo(new double?[] { percentile, 0, null }));
        Assert.That(json["rows"][0]["timesOptimum"], Is.Null);
        Assert.That(json["cycles"].AsArray(), Has.Count.EqualTo(cycles));
    }
}
