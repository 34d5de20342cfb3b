using System.Text.RegularExpressions;
using NorthboundTE.Core.Plans;
using NorthboundTE.Core.Verification;
using NorthboundTE.Formats.Views;

namespace NorthboundTE.Formats.Tests.Views;

public partial class PlanTextTests
{
    [Test]
    public void The_dry_run_opens_with_figures_and_lists_writes_by_switch()
    {
        const string Expected = """
            Plan by hifi for 3 switches, 4 directed links, 5 hosts, 3 flows

                              before                    after
            Busiest link      124.0% west/1 -> east/1    60.6% east/2 -> south/1
            Fullest table         45 of 50 on east          46 of 50 on east
            Rules in all         109                       109
            Flows counted          1 of 3                    3 of 3

            Gap to the bound  1.0% on the busiest link: no routing gets it below 60.0%
            New flows         reported to the controller
            Assumed           a table size of 4,000 on 2 of 3 switches
            Notes             moved 1 flow
            Warnings          west is slow

            Tunnels
              t1  ID 011  west -> east
                1 flow: alice -> bob (ports 4000 to 80)

            west  60 -> 59 of 4,000 rules
              - flow  bob -> printer  via east (port 1)

            east  45 -> 46 of 50 rules
              + flow   alice -> bob tcp 4000 -> 80  deliver (port 3)
              ~ route  any -> carol                 via south (port 2), was via west (port 1)

            of:gone  offline
              - route  any -> carol  out of port 1

            1 to add, 1 to change, 2 to remove, in 2 stages.

            """;

        Assert.That(Text(SamplePlans.Small()), Is.EqualTo(Expected));
    }

    [TestCase(0.0224, 0.001, "2.1 points")]
    [TestCase(0.0002, 0.00001, "under 0.1 points")]
    [TestCase(0.02, 0.02, "0.0%")]
    [TestCase(0.3, 0.2, "50.0%")]
    public void The_gap_on_a_nearly_idle_network_is_in_points(double busiest, double bound, string gap)
    {
        var after = new Figures([1, 1, 1], [busiest, 0, 0, 0]);
        var plan = SamplePlans.Small() with { After = after, LoadBound = bound };

        Assert.That(Text(plan), Does.Contain($"Gap to the bound  {gap} on the busiest link"));
    }

    [Test]
    public void A_summary_has_totals_and_no_rules() =>
        Assert.That(Text(SamplePlans.Small(), summary: true), Does.Contain("1 to add").And.Not.Contain("any -> carol"));

    [Test]
    public void An_empty_plan_says_so() =>
        Assert.That(Text(SamplePlans.Small() with { Stages = [] }), Does.Contain("No changes"));

    [Test]
    public void Colour_is_all_that_a_terminal_gets_besides_and_names_add_none()
    {
        var plan = SamplePlans.Small(SamplePlans.HostileName);

        Assert.That(Text(plan), Does.Not.Contain('\e').And.Contain(@"\u001b[2J"));
        Assert.That(Text(plan, colour: true), Does.Contain("\e[32m  + flow"));
        Assert.That(Style().Replace(Text(plan, colour: true), ""), Is.EqualTo(Text(plan)));
    }

    private static string Text(Plan plan, bool colour = false, bool summary = false)
    {
        var writer = new StringWriter { NewLine = "\n" };
        PlanText.Write(writer, plan, colour, summary);
        return writer.ToString();
    }

    [GeneratedRegex(@"\e\[\d+m")]
    private static partial Regex Style();
}
