using System.Net;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using static NorthboundTE.Core.Tests.Square;

namespace NorthboundTE.Core.Tests.Rules;

/// <summary>
/// Priorities are written as numbers: they are a stored format, which must not change with a constant.
/// </summary>
public class RulePurposeTests
{
    private static readonly Treatment Plain = Treatment.Forward(1);
    private static readonly Treatment Rewriting = new(new SetEthDst(new MacAddress(0x0200_0000_0000)), new Output(1));
    private static readonly Match Pair = ToH2.WithEthSrc(Square.Network.Hosts[0].Mac);
    private static readonly Match Tag = Match.Any.WithEthDst(new(0x6270_0000_0000), mask: new(0xFFFF_0000_0000));
    private static readonly Match MacPrefix = Match.Any.WithEthDst(new(0x10), mask: new(0xFFFF_FFFF_FFFC));

    private static readonly TestCaseData[] StoredRules =
    [
        Case(RulePurpose.DefaultRoute, 11, ToH2),
        Case(RulePurpose.PortRoute, 13, ToH2.WithInPort(2)),
        Case(RulePurpose.PairRoute, 15, Pair),
        Case(RulePurpose.Waypoint, 15, Pair.WithInPort(2)),
        Case(RulePurpose.Flow, 17, Pair),
        Case(RulePurpose.Flow, 27, Download.Key),
        Case(RulePurpose.TemporaryCopy, 28, Download.Key),
        Case(RulePurpose.TunnelEntry, 27, Download.Key, Rewriting),
        Case(RulePurpose.TunnelTransit, 11, Tag),
        Case(RulePurpose.TunnelTransit, 13, Tag),
        Case(RulePurpose.MergedRoute, 13, MacPrefix),
        Case(RulePurpose.MergedRoute, 13, Match.Any.WithIpDst(IPAddress.Parse("10.0.0.4"), prefixLength: 30)),
        Case(RulePurpose.TunnelExit, 15, Tag, Rewriting),
        Case(RulePurpose.Aggregation, 29, Match.Any.WithInPort(2).WithVlan(null)),
        Case(RulePurpose.Remote, 29, Match.Any.WithVlan(3500)),
        Case(RulePurpose.Remote, 47, Download.Key.WithVlan(3500)),
        Case(RulePurpose.Backflow, 49, Match.Any.WithVlan(3501)),
        Case(RulePurpose.Backflow, 51, Match.Any.WithVlan(3501)),
        Case(RulePurpose.Unknown, 11, Match.Any),
        Case(RulePurpose.Unknown, 17, Download.Key),
        Case(RulePurpose.Unknown, 55, ToH2.WithVlan(3500)),
    ];

    [TestCaseSource(nameof(StoredRules))]
    public void A_stored_rule_tells_its_purpose(Rule rule, RulePurpose expected) =>
        Assert.That(rule.Purpose(), Is.EqualTo(expected));

    [Test]
    public void A_flow_is_counted_whether_it_is_forwarded_tunnelled_or_delegated()
    {
        Assert.That(Download.Rule(Plain).CountsOneFlow(), Is.True);
        Assert.That(Download.Rule(Rewriting).CountsOneFlow(), Is.True);
        Assert.That(new Rule(47, Download.Key.WithVlan(3500), Plain).CountsOneFlow(), Is.True);
    }

    [Test]
    public void Routes_and_temporary_copies_count_no_flow()
    {
        Assert.That(new Rule(11, ToH2, Plain).CountsOneFlow(), Is.False);
        Assert.That(new Rule(15, Pair, Plain).CountsOneFlow(), Is.False);
        Assert.That(new Rule(28, Download.Key, Plain).CountsOneFlow(), Is.False);
    }

    private static TestCaseData Case(RulePurpose purpose, int priority, Match match, Treatment treatment = null)
    {
        var rule = new Rule(priority, match, treatment ?? Plain);
        return new TestCaseData(rule, purpose).SetArgDisplayNames($"{purpose} at {priority}");
    }
}
