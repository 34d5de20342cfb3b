using System.Net;
using System.Text;
using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Plans;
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

    private static readonly Snapshot Planned = PlannedSnapshot();
    private static readonly SavedPlan Plan = PlanWithEveryKindOfRule();

    [Test]
    public void A_file_of_version_1_still_opens_and_still_fits_its_network()
    {
        var read = SavedPlanFile.Read(Version1);

        Assert.That(ChangesOf(read), Is.EqualTo(ChangesOf(Plan)));
        Assert.That(() => read.EnsureCurrent(Planned), Throws.Nothing);
    }

    [Test]
    public void Every_rule_comes_back_as_it_was_whatever_the_layout_and_encoding()
    {
        using var stream = new MemoryStream();
        SavedPlanFile.Write(Plan, stream);
        var reindented = Encoding.UTF8.GetString(stream.ToArray()).ReplaceLineEndings("\r\n\t");

        var read = Read(reindented, Encoding.Unicode);

        Assert.That(ChangesOf(read), Is.EqualTo(ChangesOf(Plan)));
    }

    [TestCase("output=2", "output=3", "has been altered")]
    [TestCase("\"formatVersion\": 1", "\"formatVersion\": 2", "of version 2")]
    [TestCase("nbte plan", "other", "not a saved plan")]
    [TestCase("\"stages\"", "\"steps\"", "not a whole plan")]
    [TestCase("]", "", "not a whole plan")]
    public void An_edited_file_is_refused(string old, string replacement, string message)
    {
        var edited = File.ReadAllText(Version1).Replace(old, replacement, StringComparison.Ordinal);

        Assert.That(() => Read(edited, Encoding.UTF8), Throws.TypeOf<InputException>().With.Message.Contains(message));
    }

    [Test]
    public void Damage_anywhere_gives_a_message_and_never_another_plan()
    {
        const int LongestCut = 40;
        var text = File.ReadAllText(Version1);
        var random = new Random(1);
        string[] insertions = ["", "null", "\"", "[]", "{", "9", ","];
        for (var round = 0; round < 300; round++)
        {
            var offset = random.Next(text.Length - LongestCut);
            var insertion = insertions[random.Next(insertions.Length)];
            var damaged = text.Remove(offset, random.Next(LongestCut)).Insert(offset, insertion);
            try
            {
                var read = Read(damaged, Encoding.UTF8);
                Assert.That(ChangesOf(read), Is.EqualTo(ChangesOf(Plan)));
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
        var reordered = new Network(Ring.Switches, [.. Ring.Links.Reverse()], [.. Ring.Hosts.Reverse()]);
        var reread = busy with { Network = reordered, Tables = [.. busy.Tables.Select(ReversedAndCounted)] };

        Assert.That(() => Plan.EnsureCurrent(reread), Throws.Nothing);

        static FlowEntry[] ReversedAndCounted(IReadOnlyList<FlowEntry> table) =>
            [.. table.Reverse().Select(entry => entry with { Id = "7", Counters = new(900, 9, 60, 1) })];
    }

    [TestCaseSource(nameof(ChangedNetworks))]
    public void A_change_under_the_plan_makes_it_stale(Snapshot now, string reason) =>
        Assert.That(
            () => Plan.EnsureCurrent(now),
            Throws.TypeOf<RefusalException>().With.Message.Contains(reason).And.Message.Contains("nbte plan --out")
        );

    private static IEnumerable<TestCaseData> ChangedNetworks()
    {
        var movedHost = Ring.Hosts[0] with { Location = new SwitchPort(1, 9) };
        var afterMove = new Network(Ring.Switches, Ring.Links, [movedHost, .. Ring.Hosts.Skip(1)]);
        FlowEntry[] pendingTable = [new(Route, Owner.Ours) { Pending = true }];
        var pending = Planned with { Tables = [pendingTable, .. Planned.Tables.Skip(1)] };
        var filtered = Planned.WithEntry(0, Filter, Owner.Foreign);
        var full = Planned.WithEntry(0, Reactive, Owner.Reactive).WithEntry(0, Reactive, Owner.Reactive);
        var readOnlySwitches = Ring.Switches.Select(@switch => @switch with { Writable = false });
        var readOnly = new Network([.. readOnlySwitches], Ring.Links, Ring.Hosts);
        return
        [
            Case("cut link", Planned.WithoutCable(0), "the topology has 2 changes"),
            Case("moved host", Planned with { Network = afterMove }, "host 00:00:00:00:00:01"),
            Case("our rule", Planned.WithEntry(2, Route, Owner.Ours), "our rules have changed on 1 switch"),
            Case("our rule pending", pending, "our rules have changed"),
            Case("new filter", filtered, "other apps' rules have changed on 1 switch"),
            Case("no reactive app", Planned with { Reactive = false }, "reactive forwarding"),
            Case("full table", full, "s1 would need 6 entries, and its limit is 5"),
            Case("read-only", Planned with { Network = readOnly }, "read-only"),
        ];

        static TestCaseData Case(string name, Snapshot now, string reason) =>
            new TestCaseData(now, reason).SetArgDisplayNames(name);
    }

    private static Snapshot PlannedSnapshot()
    {
        var snapshot = Snapshot.Of(Ring).WithEntry(0, Route, Owner.Ours).WithEntry(1, Filter, Owner.Foreign);
        return snapshot with { Reactive = true };
    }

    private static SavedPlan PlanWithEveryKindOfRule()
    {
        var flow = Ring.Flow(0, 1, port: 5000).Rule(Treatment.Forward(2));
        var maskedMac = new Rule(
            31,
            Match.Any.WithEthDst(new(0x0200_0000_0000), new(0xFFF0_0000_0000)).WithVlan(null),
            new Treatment(new SetEthDst(new(2)), new Output(1))
        );
        var tagging = new Rule(
            33,
            Match.Any.WithInPort(3).WithIpSrc(IPAddress.Parse("fd00::"), 64),
            new Treatment(new PushVlan(), new SetVlan(3500), new Output(ReservedPort.InPort))
        );
        var queue = new OpaqueAction("queue 1", Harmless: true);
        var untagging = Route with { Treatment = new(new PopVlan(), new SetEthSrc(new(7)), queue, new Output(2)) };
        var opaqueMatch = new Rule(35, new Match(default, Match.Any.WithAnyVlan().Mask, "dscp=4/8 x"), Treatment.Drop);
        Stage[] stages =
        [
            new([new(First, null, flow), new(First, null, maskedMac), new(First, null, tagging)]),
            new([new(First, Route, untagging)]),
            new([new(First, opaqueMatch, null)]),
        ];
        return new SavedPlan("hifi", NewFlows.Report, NeedsReactiveApp: true, PlanBasis.Of(Planned), stages);
    }

    private static IEnumerable<IReadOnlyList<RuleChange>> ChangesOf(SavedPlan plan) =>
        plan.Stages.Select(stage => stage.Changes);

    private static SavedPlan Read(string text, Encoding encoding)
    {
        using var folder = new TemporaryFolder();
        File.WriteAllText(folder.PathOf("plan.json"), text, encoding);
        return SavedPlanFile.Read(folder.PathOf("plan.json"));
    }
}
