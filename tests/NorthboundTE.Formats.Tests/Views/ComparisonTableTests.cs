using System.Text.Json.Nodes;
using NorthboundTE.Formats.Views;

namespace NorthboundTE.Formats.Tests.Views;

public class ComparisonTableTests
{
    [Test]
    public void Text_lines_up_the_figures_and_explains_obstacles()
    {
        const string Expected = """
            strategy  fullest table  total rules  flows counted  busiest link  bounds missed  gap to bound    time
            hifi                 59          109              3         60.6%              0          1.0%  250 ms
            exact                60          109              1        124.0%              0             -     2 s
            \u001b                -            -              -             -              -             -     0 s *

            * \u001b: too large, by far

            """;

        var text = Samples.Written(writer => ComparisonTable.WriteText(writer, SamplePlans.Comparison("\e")));

        Assert.That(text, Is.EqualTo(Expected));
    }

    [Test]
    public void Csv_has_plain_numbers_and_no_formulas()
    {
        const string Expected = """
            name,maxRules,totalRules,controlledFlows,maxUtilization,boundsMissed,gap,seconds,obstacle
            hifi,59,109,3,0.606,0,0.01,0.25,
            exact,60,109,1,1.24,0,,2,
            "'=SUM(1,2)",,,,,,,0,"too large, by far"

            """;

        var csv = Samples.Written(writer => ComparisonTable.WriteCsv(writer, SamplePlans.Comparison("=SUM(1,2)")));

        Assert.That(csv, Is.EqualTo(Expected));
    }

    [Test]
    public void Json_has_null_for_what_is_unknown()
    {
        var stream = new MemoryStream();
        ComparisonTable.WriteJson(stream, SamplePlans.Comparison("paper"));

        var rows = JsonNode.Parse(stream.ToArray())["rows"].AsArray();
        var utilizations = rows.Select(row => (double?)row["maxUtilization"]);
        Assert.That(utilizations, Is.EqualTo(new double?[] { 0.606, 1.24, null }));
    }
}
