using NorthboundTE.Controllers.Applying;
using NorthboundTE.Controllers.Measuring;
using NorthboundTE.Controllers.Snapshots;
using NorthboundTE.Controllers.Tests.Support;
using NorthboundTE.Core;
using NorthboundTE.Core.Plans;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Settings;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Core.Verification;
using NorthboundTE.Formats.SavedPlans;
using NorthboundTE.Strategies;
using NorthboundTE.Testing;

namespace NorthboundTE.Controllers.Tests;

/// <summary>What must hold against any controller, on any network that has two hosts.</summary>
public abstract class ContractTests
{
    private static readonly PlanSettings Forwarding = new() { NewFlows = NewFlows.Forward };

    protected abstract IController Client { get; }

    protected abstract ApplyOptions Pace { get; }

    [Test]
    public async Task A_plan_delivers_its_flows([Values("hifi", "hybrid", "shortest", "exact")] string strategy)
    {
        var demands = await DemandsAsync(seed: 1);

        var dataplane = new Dataplane(await ConvergeAsync(demands, Forwarding with { Strategy = strategy }));

        Assert.That(demands.Flows.Select(flow => dataplane.Walk(flow).Fate), Has.All.EqualTo(Fate.Delivered));
    }

    [Test]
    public async Task New_traffic_replaces_the_old()
    {
        await ConvergeAsync(await DemandsAsync(seed: 1), Forwarding);
        var demands = await DemandsAsync(seed: 2);

        var snapshot = await ConvergeAsync(demands, Forwarding);

        var keys = TrafficMeter.Measure(snapshot).Flows.Select(flow => flow.Key).Where(key => key.NamesBothPorts);
        Assert.That(keys, Is.EquivalentTo(demands.Flows.Select(flow => flow.Key)));
    }

    [Test]
    public async Task Every_kind_of_rule_reads_back_as_it_was_written()
    {
        var snapshot = await Client.ReadAsync();
        var rules = RandomRules.Make(new Random(1), 80);
        var changes = rules.Select(rule => new RuleChange(snapshot.Network.Switches[0].Id, null, rule));

        await ApplyAsync(snapshot, [new Stage([.. changes])]);

        Assert.That((await Client.ReadAsync()).OurRules()[0], Is.EquivalentTo(rules));
        await ClearAsync();
    }

    [Test]
    public async Task Deleting_our_rules_leaves_other_apps_as_they_were()
    {
        var before = await Client.ReadAsync();
        await ConvergeAsync(await DemandsAsync(seed: 1), Forwarding);

        var after = await ClearAsync();

        Assert.That(Theirs(after), Is.EquivalentTo(Theirs(before)));

        static IEnumerable<(int, Rule)> Theirs(Snapshot snapshot)
        {
            var theirs = snapshot.EntriesBySwitch().Where(on => on.Entry.Owner is Owner.Foreign or Owner.Fallback);
            return theirs.Select(on => (on.Switch, on.Entry.Rule));
        }
    }

    [Test]
    public async Task Saved_replies_and_the_cheap_read_agree_with_a_full_read()
    {
        using var folder = new TemporaryFolder();
        var demands = await DemandsAsync(seed: 1);
        var live = await ConvergeAsync(demands, Forwarding);

        await Client.SaveAsync(folder.Path);
        var saved = SnapshotFolder.Read(folder.Path);

        Assert.That(
            new[] { saved.Network, await Client.ReadTopologyAsync() }.Select(PlanBasis.TopologyOf),
            Has.All.EqualTo(PlanBasis.TopologyOf(live.Network))
        );
        var asIfLive = saved with { Live = true };
        Assert.That(Planner.Plan(asIfLive, demands, Forwarding).Stages, Is.Empty);
    }

    protected async Task<Demands> DemandsAsync(int seed) =>
        (await Client.ReadTopologyAsync()).RandomDemands(new Random(seed), 16);

    /// <summary>Plans and applies, and asserts that a second plan is empty.</summary>
    protected async Task<Snapshot> ConvergeAsync(Demands demands, PlanSettings settings = null)
    {
        var first = Planner.Plan(await Client.ReadAsync(), demands, settings ?? Forwarding);
        await ApplyAsync(first.Current, first.Stages);

        var after = await Client.ReadAsync();
        Assert.That(Planner.Plan(after, demands, settings ?? Forwarding).Stages, Is.Empty, "the second plan");
        return after;
    }

    protected async Task<Snapshot> ClearAsync()
    {
        var before = await Client.ReadAsync();
        await ApplyAsync(before, Planner.Clear(before, Demands.None).Stages);

        var after = await Client.ReadAsync();
        Assert.That(after.OurRules().All, Is.Empty);
        return after;
    }

    private async Task ApplyAsync(Snapshot snapshot, IReadOnlyList<Stage> stages)
    {
        var outcome = await new Applier(Client, Pace, TimeProvider.System).ApplyAsync(snapshot, stages);
        Assert.That(outcome.Status, Is.EqualTo(ApplyStatus.Applied), outcome.Message);
    }
}
