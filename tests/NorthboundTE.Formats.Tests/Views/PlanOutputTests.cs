using System.Net;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Plans;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Core.Verification;
using NorthboundTE.Formats.Views;
using Match = NorthboundTE.Core.Rules.Match;

namespace NorthboundTE.Formats.Tests.Views;

public partial class PlanOutputTests
{
    [Test]
    public void The_dry_run_opens_with_figures_and_lists_writes_by_switch() =>
        Assert.That(
            Text(SamplePlans.Small()),
            Is.EqualTo(
                """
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

                """
            )
        );

    [TestCase(0.0224, 0.001, "2.1 points")]
    [TestCase(0.0002, 0.00001, "under 0.1 points")]
    [TestCase(0.02, 0.02, "0.0%")]
    [TestCase(0.3, 0.2, "50.0%")]
    public void The_gap_on_a_nearly_idle_network_is_in_points(double busiest, double bound, string gap) =>
        Assert.That(
            Text(SamplePlans.Small() with { After = new Figures([1, 1, 1], [busiest, 0, 0, 0]), LoadBound = bound }),
            Does.Contain($"Gap to the bound  {gap} on the busiest link")
        );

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

    [Test]
    public void Json_holds_figures_tunnels_and_changes()
    {
        var json = Json(SamplePlans.Small());

        Assert.That((int)json["formatVersion"], Is.EqualTo(1));
        Assert.That(
            json["after"].ToJsonString(),
            Does.StartWith("""{"maxRules":59,"totalRules":109,"flows":3,"controlledFlows":3,""")
        );
        Assert.That(((double)json["before"]["maxUtilization"], (double)json["gap"]["load"]), Is.EqualTo((1.24, 0.01)));
        Assert.That(
            json["tunnels"][0].ToJsonString(),
            Does.StartWith("""{"name":"t1","id":"011","path":["west","east"],"flows":[{"src":"alice","dst":"bob",""")
        );
        Assert.That(
            json["changes"].AsArray().Select(change => $"{change["stage"]} {change["action"]}"),
            Is.EqualTo(["1 add", "1 modify", "2 remove", "2 remove"])
        );
        Assert.That(
            json["changes"][0]["match"].ToJsonString(),
            Is.EqualTo(
                """{"ethSrc":"00:00:00:00:00:01","ethDst":"02:00:00:00:00:0B","ethType":2048,"ipSrc":"10.0.0.1","ipDst":"10.0.0.2","protocol":6,"srcPort":4000,"dstPort":80}"""
            )
        );
        Assert.That(
            $"{json["changes"][1]["oldActions"][0]} {json["changes"][1]["actions"][0]}",
            Is.EqualTo("output:1 output:2")
        );
    }

    [Test]
    public void A_json_summary_leaves_out_only_the_changes() =>
        Assert.That(
            Json(SamplePlans.Small())
                .Select(property => property.Key)
                .Except(Json(SamplePlans.Small(), summary: true).Select(property => property.Key)),
            Is.EqualTo(["changes"])
        );

    [Test]
    public void Rules_of_every_kind_are_put_into_words()
    {
        var hosts = new HostMatches(Samples.Network);
        var tunnel = Match.Any.WithEthDst(new(0x0600_0000_0000), new(0xFF80_0000_0000));
        Rule[] rules =
        [
            new(Priorities.PortRoute, hosts.To(1).WithInPort(2), Treatment.Forward(ReservedPort.Controller)),
            new(19, hosts.Key(0, 1, IPAddress.Parse("10.0.0.101"), IPAddress.Parse("10.0.0.2")), Treatment.Forward(1)),
            new(
                21,
                hosts.Key(0, 1, IPAddress.Parse("fd00::1"), IPAddress.Parse("fd00::2"), protocol: 89),
                Treatment.Forward(1)
            ),
            new(Priorities.MacPair + 1, hosts.Between(0, 1), Treatment.Forward(9)),
            new(31, tunnel, new Treatment(new SetEthDst(new MacAddress(1)), new Output(2))),
            new(
                41,
                hosts.Between(0, 1).WithVlan(3500),
                new Treatment(new SetVlan(3501), new Output(ReservedPort.InPort))
            ),
            new(
                101,
                Match.Any.WithIpDst(IPAddress.Parse("10.1.0.0"), 16).WithTransport(Protocols.Udp, dstPort: 53),
                Treatment.Drop
            ),
        ];
        var wording = new RuleWording(Samples.Network);

        Assert.That(
            rules.Select(rule => $"{RuleWording.Purpose(rule)} {wording.Describe(0, rule)}"),
            Is.EqualTo([
                "route any -> bob from port 2: ask the controller",
                "flow alice (10.0.0.101) -> bob ip: via east (port 1)",
                "flow alice -> bob ipv6 protocol 89: via east (port 1)",
                "stand-in alice -> bob: out of port 9",
                "tunnel any -> 06:00:00:00:00:00/FF:80:00:00:00:00: address to alice, deliver (port 2)",
                "detour alice -> bob in vlan 3500: set vlan 3501, send back",
                "rule any -> 10.1.0.0/16 udp any -> 53: drop",
            ])
        );
    }

    private static string Text(Plan plan, bool colour = false, bool summary = false)
    {
        var writer = new StringWriter { NewLine = "\n" };
        PlanText.Write(writer, plan, colour, summary);
        return writer.ToString();
    }

    private static JsonObject Json(Plan plan, bool summary = false)
    {
        var stream = new MemoryStream();
        PlanJson.Write(stream, plan, summary);
        return JsonNode.Parse(stream.ToArray()).AsObject();
    }

    [GeneratedRegex(@"\e\[\d+m")]
    private static partial Regex Style();
}
