using NorthboundTE.Cli.Measuring;
using NorthboundTE.Core;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Sandbox;
using NorthboundTE.Testing;

namespace NorthboundTE.Cli.Tests.Controllers;

/// <summary>The counters of a switch whose rules cannot be seen stand still, so no wait gives them a rate.</summary>
public sealed class UnseenTableTests
{
    private const int Seattle = 0;
    private const string SampleIsExtended = "Measuring on";

    /// <summary>One flow that only Seattle counts, and one that only Denver does.</summary>
    private static readonly Demands LocalFlows = new([Lab.Network.Flow(0, 1), Lab.Network.Flow(2, 3)]);

    [Test]
    public async Task Plan_refuses_without_waiting_for_its_counters()
    {
        var options = Lab.Quick with { Apis = SandboxApis.OpenDaylight, Reactive = true };
        await using var lab = await Lab.StartAsync(options);
        lab.Sandbox.SetDemands(LocalFlows);
        lab.Sandbox.Poll();
        lab.Sandbox.FreezeRuleStatistics(Seattle);
        lab.Sandbox.AddForeignRule(Seattle, new Rule(500, Match.Any.WithEthDst(new(0x99)), Treatment.Drop));

        // A poll before each request gives every other switch's flows a rate at the second read.
        lab.Sandbox.Faults = _ =>
        {
            lab.Sandbox.Poll();
            return null;
        };

        var plan = await lab.Nbte.RunAsync("plan");

        plan.AssertFailed(ExitCode.Refused, "openflow:1 cannot be seen");
        Assert.That(plan.Error, Does.Not.Contain(SampleIsExtended));
    }

    [TestCase(true, ExpectedResult = 0)]
    [TestCase(false, ExpectedResult = 11)]
    public async Task<double> Only_counters_that_can_be_seen_extend_a_sample(bool isUnseen)
    {
        var snapshot = WithOneCounterOnSeattle();
        if (isUnseen)
        {
            snapshot = snapshot with { UnseenTables = new Dictionary<int, string> { [Seattle] = "it is stale" } };
        }

        var clock = new FastClock();
        var sample = new CounterSample(_ => Task.FromResult(snapshot), clock, progress: null);

        var observation = await sample.TakeAsync(snapshot, TimeSpan.Zero, CancellationToken.None);

        Assert.That(observation.Demands.Flows.Single().Activity, Is.EqualTo(Activity.Unknown));
        return clock.Waited.TotalSeconds;
    }

    private static Snapshot WithOneCounterOnSeattle()
    {
        var flow = LocalFlows.Flows[0];
        var port = Lab.Network.Hosts[flow.Destination].Location.Port;
        var rule = new Rule(Priorities.Reactive, flow.Key, Treatment.Forward(port));
        var entry = new FlowEntry(rule, Owner.Reactive) { Counters = new RuleCounters(1000, 1, 10, 10) };

        var tables = Snapshot.Of(Lab.Network).Tables.ToArray();
        tables[Seattle] = [entry];
        return new Snapshot(Lab.Network, tables);
    }
}
