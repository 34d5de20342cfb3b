using System.Text.Json.Nodes;
using NorthboundTE.Formats.Views;

namespace NorthboundTE.Formats.Tests.Views;

public class ComparisonTableTests
{
    [Test]
    public void Text_lines_up_the_figures_and_explains_obstacles() =>
        Assert.That(
            Written(writer => ComparisonTable.WriteText(writer, SamplePlans.Comparison("\e"))),
            Is.EqualTo(
                """
                strategy  fullest table  total rules  flows counted  busiest link  bounds missed  gap to bound    time
                hifi                 59          109              3         60.6%              0          1.0%  250 ms
                exact                60          109              1        124.0%              0             -     2 s
                \u001b                -            -              -             -              -             -     0 s *

                * \u001b: too large, by far

                """
            )
        );

    [Test]
    public void Csv_has_plain_numbers_and_no_formulas() =>
        Assert.That(
            Written(writer => ComparisonTable.WriteCsv(writer, SamplePlans.Comparison("=SUM(1,2)"))),
            Is.EqualTo(
                """
                name,maxRules,totalRules,controlledFlows,maxUtilization,boundsMissed,gap,seconds,obstacle
                hifi,59,109,3,0.606,0,0.01,0.25,
                exact,60,109,1,1.24,0,,2,
                "'=SUM(1,2)",,,,,,,0,"too large, by far"

                """
            )
        );

    [Test]
    public void Json_has_null_for_what_is_unknown()
    {
        var stream = new MemoryStream();
        ComparisonTable.WriteJson(stream, SamplePlans.Comparison("paper"));

        Assert.That(
            JsonNode.Parse(stream.ToArray())["rows"].AsArray().Select(row => (double?)row["maxUtilization"]),
            Is.EqualTo(new double?[] { 0.606, 1.24, null })
        );
    }

    private static string Written(Action<TextWriter> write)
    {
        var writer = new StringWriter();
        write(writer);
        return writer.ToString().ReplaceLineEndings("\n");
    }
}
