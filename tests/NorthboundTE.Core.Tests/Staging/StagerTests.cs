using NorthboundTE.Core.Plans;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Settings;
using NorthboundTE.Core.Staging;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Testing;
using static NorthboundTE.Core.Tests.Square;

namespace NorthboundTE.Core.Tests.Staging;

public class StagerTests
{
    [Test]
    public void A_new_path_is_laid_then_taken_and_only_then_is_the_old_one_removed() =>
        Assert.That(Stages(Routed(0, 1, 2), Routed(0, 3, 2)), Is.EqualTo(new[] { "+4", "~1", "-2" }));

    [Test]
    public void Traffic_that_is_lost_already_is_repaired_in_one_stage()
    {
        var cut = Routed(0, 1, 2).WithoutCable(1, 2);
        var wanted = Empty
            .Along(Priorities.DefaultRoute, ToH2, 1, [0, 3, 2])
            .Along(Priorities.DefaultRoute, ToH1, 0, [2, 3, 0]);

        Assert.That(Stages(cut, wanted), Has.Length.EqualTo(1));
    }

    [Test]
    public void A_rule_that_is_still_pending_is_confirmed_before_traffic_depends_on_it()
    {
        var laid = Routed(0, 1, 2).Along(Priorities.DefaultRoute, ToH2, 1, [3, 2]);
        var tables = laid.Tables.ToArray();
        tables[3] = [tables[3][0] with { Pending = true }];

        // Both paths end on this switch, which needs their last rule only once.
        tables[2] = [.. tables[2].Take(2)];
        var halfDone = laid with { Tables = tables };

        Assert.That(Stages(halfDone, Routed(0, 3, 2)), Is.EqualTo(new[] { "~4", "~1", "-2" }));
    }

    [Test]
    public void A_full_table_gives_up_a_rule_before_it_takes_one()
    {
        Flow[] flows = [.. Enumerable.Range(0, 3).Select(port => Square.Network.Flow(0, 1, port: port))];
        var current = RoutedAndCounting(flows[0], flows[1]);
        var wanted = RoutedAndCounting(flows[1], flows[2]);

        Assert.That(Stages(current, wanted, demands: new Demands(flows)), Is.EqualTo(new[] { "-1", "+1" }));
    }

    [Test]
    public void A_table_with_no_entry_to_spare_for_the_move_is_named()
    {
        var filler = new Rule(500, Match.Any.WithEthType(EthTypes.Lldp), Treatment.Drop);
        var current = Routed(0, 1, 2).WithForeignCopies(1, filler, count: 2);
        var wanted = Routed(0, 1).Along(Priorities.PortRoute, ToH2, 1, [1, 2]);

        Assert.That(
            () => Stages(current, wanted),
            Throws.TypeOf<RefusalException>().With.Message.StartsWith("s2 has no free entry")
        );
    }

    [Test]
    public void An_OpenFlow_1_0_switch_has_a_rule_deleted_before_it_gets_a_narrower_one()
    {
        var current = OnOpenFlow10(Routed(0, 1, 2));
        var wanted = Routed(0, 1).Along(Priorities.FiveTuple, Download.Key, 1, [1, 2]);

        var stages = Stages(current, wanted, Report);

        Assert.That(stages[^2..], Is.EqualTo(new[] { "-2 -3", "+2 +3" }));
    }

    [Test]
    public void A_delete_that_an_OpenFlow_1_0_switch_would_widen_to_another_apps_rule_is_refused()
    {
        var narrower = new Rule(500, ToH2.WithEthType(EthTypes.Arp), Treatment.Drop);
        var current = OnOpenFlow10(Routed(0, 1, 2)).WithEntry(1, narrower, Owner.Foreign);
        var wanted = Routed(0, 3, 2);

        Assert.That(
            () => Stages(current, wanted, Report),
            Throws.TypeOf<RefusalException>().With.Message.Contains("OpenFlow 1.0")
        );
    }

    [Test]
    public void Traffic_is_taken_over_along_the_flood_tree_and_only_then_moved_off_it()
    {
        var flooding = Empty
            .WithEntry(0, Flood(1, 3), Owner.Fallback)
            .WithEntry(1, Flood(1, 2), Owner.Fallback)
            .WithEntry(2, Flood(1, 3), Owner.Fallback);

        var stages = Stages(flooding, Empty.Along(Priorities.DefaultRoute, ToH2, 1, [0, 3, 2]));

        Assert.That(stages, Is.EqualTo(new[] { "+1 +2 +3", "+4", "~1", "-2" }));
    }

    /// <summary>Each stage as its changes, such as <c>+4 ~1 -2</c> by switch number, once they prove hitless.</summary>
    private static string[] Stages(
        Snapshot current,
        Snapshot wanted,
        PlanSettings settings = null,
        Demands demands = null
    )
    {
        settings ??= Forward;
        demands ??= Square.Demands;
        var desired = current.With(wanted.OurRules());

        var stages = Stager.Order(current, desired, demands, settings);

        var plan = new Plan(settings, demands, current, desired, Before: null, After: null, stages);
        PlanAssert.Hitless(plan, new Random(1));
        return [.. stages.Select(Describe)];
    }

    private static string Describe(Stage stage) =>
        string.Join(" ", stage.Changes.Select(Describe).Order(StringComparer.Ordinal));

    private static string Describe(RuleChange change)
    {
        var sign = change.Kind switch
        {
            ChangeKind.Add => '+',
            ChangeKind.Modify => '~',
            _ => '-',
        };
        return $"{sign}{change.SwitchId[^1]}";
    }

    /// <summary>Default routes, and a rule on the first switch for each of these flows.</summary>
    private static Snapshot RoutedAndCounting(params Flow[] flows)
    {
        var snapshot = Routed(0, 1, 2);
        foreach (var flow in flows)
        {
            snapshot = snapshot.Along(Priorities.FiveTuple, flow.Key, 1, [0, 1]);
        }

        return snapshot;
    }

    private static Snapshot OnOpenFlow10(Snapshot snapshot) =>
        snapshot.WithSwitches((@switch, _) => @switch with { IsOpenFlow10 = true });

    private static Rule Flood(params uint[] ports) =>
        new(2, Match.Any, new Treatment([.. ports.Select(port => new Output(port))]));
}
