using NorthboundTE.Core;
using NorthboundTE.Core.Plans;
using NorthboundTE.Core.Settings;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Core.Verification;
using NorthboundTE.Testing;
using NUnit.Framework.Constraints;

namespace NorthboundTE.Strategies.Tests;

/// <summary>The usual settings, and what the tests ask of any plan.</summary>
internal static class TestPlans
{
    /// <summary>Sums of the same rates in another order differ by less.</summary>
    public const double Rounding = 1e-9;

    public static PlanSettings Report { get; } = new() { NewFlows = NewFlows.Report };

    public static PlanSettings Forward { get; } = new() { NewFlows = NewFlows.Forward };

    public static IEnumerable<TestCaseData> StrategiesAndModes() =>
        from strategy in Planner.StrategyNames
        from mode in new[] { NewFlows.Report, NewFlows.Forward }
        select new TestCaseData(strategy, mode);

    /// <summary>A plan that loses no packet, keeps to its own load bound and leaves nothing to do.</summary>
    /// <param name="earlier">Flows that the plan withdraws, which must not be harmed either.</param>
    public static Plan Proven(
        Snapshot snapshot,
        Demands demands,
        PlanSettings settings,
        Random random = null,
        Demands earlier = null
    )
    {
        var plan = Planner.Plan(snapshot, demands, settings);
        PlanAssert.Hitless(plan, random ?? new Random(1), earlier?.Flows);
        Assert.That(plan.LoadBound ?? 0, Is.AtMost(plan.After.MaxUtilization + Rounding), "the load bound");
        Assert.That(Planner.Plan(plan.Desired, demands, settings).ChangeCount, Is.Zero, "a second plan");
        return plan;
    }

    public static Constraint IsRefused(string reason) =>
        Throws.TypeOf<RefusalException>().With.Message.Contains(reason);

    public static IEnumerable<RuleChange> Changes(this Plan plan) => plan.Stages.SelectMany(stage => stage.Changes);

    public static int[] SwitchesPassed(this Dataplane dataplane, Flow flow) =>
        [.. dataplane.Walk(flow).Hops.Select(hop => hop.Switch)];

    /// <summary>What the desired rules alone do with each flow.</summary>
    public static IEnumerable<Fate> FatesOf(this Plan plan, IEnumerable<Flow> flows) =>
        plan.Walk(flows).Select(journey => journey.Fate);

    /// <summary>What becomes of each flow under the desired rules, with the controller's help.</summary>
    public static IEnumerable<Fate> OutcomesOf(this Plan plan, IEnumerable<Flow> flows) =>
        plan.Walk(flows).Select(journey => journey.Outcome);

    private static IEnumerable<Journey> Walk(this Plan plan, IEnumerable<Flow> flows)
    {
        var dataplane = new Dataplane(plan.Desired);
        return flows.Select(flow => dataplane.Walk(flow));
    }
}
