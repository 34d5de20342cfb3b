using NorthboundTE.Core.Networks;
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
    /// <summary>Each stage as its changes, such as <c>+4 ~1 -2</c> by switch number.</summary>
    private static string[] Stages(
        Snapshot current,
        Snapshot wanted,
        PlanSettings settings = null,
        Demands demands = null
    )
    {
        var desired = current.With(wanted.OurRules());
        var plan = new Plan(
            settings ?? Forward,
            demands ?? Square.Demands,
            current,
            desired,
            null,
            null,
            Stager.Order(current, desired, demands ?? Square.Demands, settings ?? Forward)
        );
        PlanAssert.Hitless(plan, new Random(1));
        return
        [
            .. plan.Stages.Select(stage =>
                string.Join(
                    " ",
                    stage
                        .Changes.Select(change => $"{"+~-"[(int)change.Kind]}{change.SwitchId[^1]}")
                        .Order(StringComparer.Ordinal)
                )
            ),
        ];
    }

    [Test]
    public void A_new_path_is_laid_then_taken_and_only_then_is_the_old_one_removed() =>
        Assert.That(Stages(Routed(0, 1, 2), Routed(0, 3, 2)), Is.EqualTo(new[] { "+4", "~1", "-2" }));

    [Test]
    public void Traffic_that_is_lost_already_is_repaired_in_one_stage()
    {
        var cut = Routed(0, 1, 2)
            .WithoutCable(Square.Network.LinkAt(new SwitchPort(1, Square.Network.PortTowards(1, 2))));
        var wanted = Empty
            .Along(Priorities.DefaultRoute, ToH2, 1, [0, 3, 2])
            .Along(Priorities.DefaultRoute, new HostMatches(Square.Network).To(0), 0, [2, 3, 0]);

        Assert.That(Stages(cut, wanted), Has.Length.EqualTo(1));
    }

    [Test]
    public void A_rule_that_is_still_pending_is_confirmed_before_traffic_depends_on_it()
    {
        var halfDone = Routed(0, 1, 2).Along(Priorities.DefaultRoute, ToH2, 1, [3, 2]);
        halfDone = halfDone with
        {
            Tables =
            [
                .. halfDone.Tables.Select(
                    (table, at) =>
                        at == 3 ? [table[0] with { Pending = true }]
                        : at == 2 ? table.Take(2).ToArray()
                        : table
                ),
            ],
        };

        Assert.That(Stages(halfDone, Routed(0, 3, 2)), Is.EqualTo(new[] { "~4", "~1", "-2" }));
    }

    [Test]
    public void A_full_table_gives_up_a_rule_before_it_takes_one()
    {
        Flow[] flows = [.. Enumerable.Range(0, 3).Select(port => Square.Network.Flow(0, 1, port: port))];
        Snapshot Counting(params Flow[] counted) =>
            counted.Aggregate(Routed(0, 1, 2), (state, flow) => state.Along(Priorities.FiveTuple, flow.Key, 1, [0, 1]));

        Assert.That(
            Stages(Counting(flows[0], flows[1]), Counting(flows[1], flows[2]), demands: new Demands(flows)),
            Is.EqualTo(new[] { "-1", "+1" })
        );
    }

    [Test]
    public void A_table_with_no_entry_to_spare_for_the_move_is_named()
    {
        var junk = new Rule(500, Match.Any.WithEthType(EthTypes.Lldp), Treatment.Drop);
        var current = Enumerable
            .Range(0, 2)
            .Aggregate(Routed(0, 1, 2), (state, i) =>
                state.WithEntry(1, junk with { Priority = 500 + i }, Owner.Foreign)
            );
        var wanted = Routed(0, 1).Along(Priorities.PortRoute, ToH2, 1, [1, 2]);

        Assert.That(
            () => Stages(current, wanted),
            Throws.TypeOf<RefusalException>().With.Message.StartsWith("s2 has no free entry")
        );
    }

    [Test]
    public void A_delete_that_an_OpenFlow_1_0_switch_would_widen_is_refused()
    {
        var old = new Network(
            [.. Square.Network.Switches.Select(s => s with { IsOpenFlow10 = true })],
            Square.Network.Links,
            Square.Network.Hosts
        );
        var wanted = Routed(0, 1).Along(Priorities.FiveTuple, Download.Key, 1, [1, 2]);

        Assert.That(
            () => Stages(Routed(0, 1, 2) with { Network = old }, wanted, Report),
            Throws.TypeOf<RefusalException>().With.Message.Contains("OpenFlow 1.0")
        );
    }

    [Test]
    public void Rules_that_replace_flooding_are_laid_from_the_destination_outwards()
    {
        Rule Flood(params uint[] ports) =>
            new(2, Match.Any, new Treatment([.. ports.Select(port => new Output(port))]));
        var flooding = Empty
            .WithEntry(0, Flood(1, 3), Owner.Fallback)
            .WithEntry(1, Flood(1, 2), Owner.Fallback)
            .WithEntry(2, Flood(1, 3), Owner.Fallback);

        var stages = Stages(flooding, Empty.Along(Priorities.DefaultRoute, ToH2, 1, [0, 3, 2]));

        Assert.That(stages, Is.EqualTo(new[] { "+3 +4", "+1" }));
    }
}
