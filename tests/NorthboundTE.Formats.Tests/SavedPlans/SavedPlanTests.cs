using System.Net;
using System.Text;
using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Settings;
using NorthboundTE.Formats.SavedPlans;
using NorthboundTE.Testing;

namespace NorthboundTE.Formats.Tests.SavedPlans;

public sealed class SavedPlanTests
{
    private const string First = "of:0000000000000001";

    private static readonly string Version1 = Repository.PathOf(
        "tests/NorthboundTE.Formats.Tests/SavedPlans/Fixtures/version-1.json"
    );
    private static readonly Network Ring = TestNetworks.Ring(3, tableSize: 5);
    private static readonly Rule Route = new(
        Priorities.DefaultRoute,
        Match.Any.WithEthDst(new(2)),
        Treatment.Forward(1)
    );
    private static readonly Rule Filter = new(
        30_000,
        Match.Any.WithIpDst(IPAddress.Parse("10.9.0.0"), 16),
        Treatment.Drop
    );
    private static readonly Rule Reactive = new(
        Priorities.Reactive,
        Match.Any.WithEthSrc(new(1)).WithEthDst(new(3)),
        Treatment.Forward(2)
    );
    private static readonly Snapshot Planned = Snapshot
        .Of(Ring)
        .WithEntry(0, Route, Owner.Ours)
        .WithEntry(1, Filter, Owner.Foreign) with
    {
        Reactive = true,
    };

    private static readonly SavedPlan Plan = new(
        "hifi",
        NewFlows.Report,
        NeedsReactiveApp: true,
        PlanBasis.Of(Planned),
        [
            new([
                new(First, null, Ring.Flow(0, 1, port: 5000).Rule(Treatment.Forward(2))),
                new(
                    First,
                    null,
                    new(
                        31,
                        Match.Any.WithEthDst(new(0x0200_0000_0000), new(0xFFF0_0000_0000)).WithVlan(null),
                        new(new SetEthDst(new(2)), new Output(1))
                    )
                ),
                new(
                    First,
                    null,
                    new(
                        33,
                        Match.Any.WithInPort(3).WithIpSrc(IPAddress.Parse("fd00::"), 64),
                        new(new PushVlan(), new SetVlan(3500), new Output(ReservedPort.InPort))
                    )
                ),
            ]),
            new([
                new(
                    First,
                    Route,
                    Route with
                    {
                        Treatment = new(
                            new PopVlan(),
                            new SetEthSrc(new(7)),
                            new OpaqueAction("queue 1", Harmless: true),
                            new Output(2)
                        ),
                    }
                ),
            ]),
            new([
                new(
                    First,
                    new(35, new Match(default, Match.Any.WithAnyVlan().Mask, "dscp=4/8 x"), Treatment.Drop),
                    null
                ),
            ]),
        ]
    );

    [Test]
    public void A_file_of_version_1_still_opens_and_still_fits_its_network()
    {
        var read = SavedPlanFile.Read(Version1);

        Assert.That(read.Stages.Select(stage => stage.Changes), Is.EqualTo(Plan.Stages.Select(stage => stage.Changes)));
        Assert.That(() => read.EnsureCurrent(Planned), Throws.Nothing);
    }

    [Test]
    public void Every_rule_comes_back_as_it_was_whatever_the_layout_and_encoding()
    {
        using var stream = new MemoryStream();
        SavedPlanFile.Write(Plan, stream);

        var read = Read(Encoding.UTF8.GetString(stream.ToArray()).ReplaceLineEndings("\r\n\t"), Encoding.Unicode);

        Assert.That(read.Stages.Select(stage => stage.Changes), Is.EqualTo(Plan.Stages.Select(stage => stage.Changes)));
    }

    [TestCase("output=2", "output=3", "has been altered")]
    [TestCase("\"formatVersion\": 1", "\"formatVersion\": 2", "of version 2")]
    [TestCase("nbte plan", "other", "not a saved plan")]
    [TestCase("\"stages\"", "\"steps\"", "not a whole plan")]
    [TestCase("]", "", "not a whole plan")]
    public void An_edited_file_is_refused(string old, string replacement, string message) =>
        Assert.That(
            () => Read(File.ReadAllText(Version1).Replace(old, replacement, StringComparison.Ordinal), Encoding.UTF8),
            Throws.TypeOf<InputException>().With.Message.Contains(message)
        );

    [Test]
    public void Damage_anywhere_gives_a_message_and_never_another_plan()
    {
        var (text, random) = (File.ReadAllText(Version1), new Random(1));
        string[] debris = ["", "null", "\"", "[]", "{", "9", ","];
        for (var round = 0; round < 300; round++)
        {
            var at = random.Next(text.Length - 40);
            try
            {
                var read = Read(
                    text[..at] + debris[random.Next(debris.Length)] + text[(at + random.Next(40))..],
                    Encoding.UTF8
                );
                Assert.That(
                    read.Stages.Select(stage => stage.Changes),
                    Is.EqualTo(Plan.Stages.Select(stage => stage.Changes))
                );
            }
            catch (InputException error)
            {
                Assert.That(error.Message, Does.Contain("plan.json"));
            }
        }
    }

    [Test]
    public void Counters_reactive_rules_and_the_order_of_a_reply_do_not_make_it_stale()
    {
        var busy = Planned.WithEntry(0, Reactive, Owner.Reactive);
        var reread = busy with
        {
            Network = new Network(Ring.Switches, [.. Ring.Links.Reverse()], [.. Ring.Hosts.Reverse()]),
            Tables =
            [
                .. busy.Tables.Select(table =>
                    table.Reverse().Select(entry => entry with { Id = "7", Counters = new(900, 9, 60, 1) }).ToArray()
                ),
            ],
        };

        Assert.That(() => Plan.EnsureCurrent(reread), Throws.Nothing);
    }

    [TestCaseSource(nameof(Changes))]
    public void A_change_under_the_plan_makes_it_stale(Snapshot now, string reason) =>
        Assert.That(
            () => Plan.EnsureCurrent(now),
            Throws.TypeOf<RefusalException>().With.Message.Contains(reason).And.Message.Contains("nbte plan --out")
        );

    private static IEnumerable<TestCaseData> Changes()
    {
        (string Name, Snapshot Now, string Reason)[] changes =
        [
            ("cut link", Planned.WithoutCable(0), "the topology has 2 changes"),
            (
                "moved host",
                Planned with
                {
                    Network = new(
                        Ring.Switches,
                        Ring.Links,
                        [Ring.Hosts[0] with { Location = new(1, 9) }, .. Ring.Hosts.Skip(1)]
                    ),
                },
                "host 00:00:00:00:00:01"
            ),
            ("our rule", Planned.WithEntry(2, Route, Owner.Ours), "our rules have changed on 1 switch"),
            (
                "our rule pending",
                Planned with
                {
                    Tables =
                    [
                        [new(Route, Owner.Ours) { Pending = true }],
                        .. Planned.Tables.Skip(1),
                    ],
                },
                "our rules have changed"
            ),
            ("new filter", Planned.WithEntry(0, Filter, Owner.Foreign), "other apps' rules have changed on 1 switch"),
            ("no reactive app", Planned with { Reactive = false }, "reactive forwarding"),
            (
                "full table",
                Planned.WithEntry(0, Reactive, Owner.Reactive).WithEntry(0, Reactive, Owner.Reactive),
                "s1 would need 6 entries, and its limit is 5"
            ),
            (
                "read-only",
                Planned with
                {
                    Network = new([.. Ring.Switches.Select(s => s with { Writable = false })], Ring.Links, Ring.Hosts),
                },
                "read-only"
            ),
        ];
        return changes.Select(change => new TestCaseData(change.Now, change.Reason).SetArgDisplayNames(change.Name));
    }

    private static SavedPlan Read(string text, Encoding encoding)
    {
        using var folder = new TemporaryFolder();
        File.WriteAllText(folder.PathOf("plan.json"), text, encoding);
        return SavedPlanFile.Read(folder.PathOf("plan.json"));
    }
}
