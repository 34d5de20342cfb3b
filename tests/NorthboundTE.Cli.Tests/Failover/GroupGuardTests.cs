using NorthboundTE.Cli.Guards;
using NorthboundTE.Cli.Settling;
using NorthboundTE.Cli.Unattended;
using NorthboundTE.Controllers.Applying;
using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Testing;

namespace NorthboundTE.Cli.Tests.Failover;

public sealed class GroupGuardTests
{
    [Test]
    public void The_limit_on_changes_counts_groups()
    {
        var plan = ProtectedTriangle.Plan(ProtectedTriangle.Plain, ProtectedTriangle.Protected);

        Assert.That(() => ChangeLimit.Check(plan, 11), Throws.TypeOf<RefusalException>().With.Message.Contains("12"));
    }

    [Test]
    public void A_cut_under_backups_and_bypasses_is_neither_a_vanished_network_nor_a_reason_to_wait()
    {
        var bypass = new Rule(Priorities.Bypass, Match.Any.WithVlan(3000), new(new PopVlan(), new Output(1)));
        var cut = ProtectedTriangle.Protected.WithEntry(0, bypass, Owner.Ours).WithCut(0);

        Assert.That(() => VanishedNetwork.Check(cut, limit: 0), Throws.Nothing);
        Assert.That(FirstReadSigns.Find(cut, new Wiring(cut)), Is.Null);
    }

    [Test]
    public void Links_that_only_backups_lead_to_are_missed_too()
    {
        var network = ProtectedTriangle.Network;
        var toFirstHost = ProtectedTriangle
            .Protected.OurRules()
            .Where((_, rule) => rule.Match.Value.EthDst == network.Hosts[0].Mac);
        var unlinked = ProtectedTriangle.Protected.With(toFirstHost) with
        {
            Network = new Network(network.Switches, [], network.Hosts),
        };

        Assert.That(
            () => VanishedNetwork.Check(unlinked, limit: 0.4),
            Throws.TypeOf<RefusalException>().With.Message.StartsWith("4 of 4 links")
        );
        Assert.That(FirstReadSigns.Find(unlinked, new Wiring(unlinked)), Is.EqualTo(SettlingSign.NoLinks));
    }

    [Test]
    public void A_run_remembers_the_switches_that_have_refused_groups()
    {
        var groupless = new GrouplessSwitches();
        var applied = new ApplyOutcome(ApplyStatus.Applied, 1, 1, "");

        groupless.Note(applied with { SwitchesWithoutGroups = [ProtectedTriangle.Network.Switches[1].Id] });
        groupless.Note(applied);

        var switches = groupless.ApplyTo(ProtectedTriangle.Plain).Network.Switches;
        Assert.That(switches.Select(@switch => @switch.KnownGroupTableSize), Is.EqualTo(new int?[] { null, 0, null }));
    }
}
