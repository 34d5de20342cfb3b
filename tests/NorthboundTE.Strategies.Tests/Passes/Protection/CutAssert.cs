using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Plans;
using NorthboundTE.Core.Settings;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Core.Verification;
using NorthboundTE.Testing;

namespace NorthboundTE.Strategies.Tests.Passes.Protection;

/// <summary>Judges backups by walking packets past cut cables, with no help from the cut verifier.</summary>
internal static class CutAssert
{
    private const int RandomFailureSets = 8;

    public static int[] Cables(this Network network) =>
        [.. Enumerable.Range(0, network.Links.Count).Where(link => network.CableOf(link) == link)];

    /// <summary>
    /// Whichever one cable is cut, all flows that still have a path arrive. New ones may be reported.
    /// </summary>
    public static void SurvivesEveryCut(Plan plan)
    {
        var network = plan.Desired.Network;
        Fate[] newFates =
            plan.Settings.NewFlows == NewFlows.Report
                ? [Fate.Delivered, Fate.Reported, Fate.Unrouted]
                : [Fate.Delivered];
        foreach (var cable in network.Cables())
        {
            var cut = plan.Desired.WithCut(cable);
            var dataplane = new Dataplane(cut);
            var known = plan.Demands.Flows.Where(flow => HasPath(flow, cut.Network));
            var name = $"without {network.DescribeLink(cable)}";

            Assert.That(known.Select(flow => dataplane.Walk(flow).Fate), Is.All.EqualTo(Fate.Delivered), name);
            var fates = cut.Network.JoinedPairs().Select(flow => dataplane.Walk(flow).Fate);
            Assert.That(fates.Except(newFates), Is.Empty, $"new flows {name}");
        }
    }

    /// <summary>With any two cables cut, and with some larger sets, no packet loops or arrives with a label.</summary>
    public static void NeverLoops(Plan plan, Random random)
    {
        var network = plan.Desired.Network;
        var cables = network.Cables();
        var pairs = from first in cables from second in cables where first <= second select new[] { first, second };
        var larger = Enumerable.Range(0, RandomFailureSets).Select(_ => random.GetItems(cables, random.Next(3, 6)));
        Flow[] flows = [.. plan.Demands.Flows, .. network.JoinedPairs()];
        var intact = new Dataplane(plan.Desired);
        foreach (var failed in pairs.Concat(larger))
        {
            var dataplane = failed.Distinct().Aggregate(intact, WithCut);
            var harmed = flows.FirstOrDefault(flow => dataplane.Walk(flow).Fate is Fate.Loop or Fate.Misdelivered);
            if (harmed is not null)
            {
                var cuts = string.Join(", ", failed.Select(network.DescribeLink));
                Assert.Fail($"{harmed.Describe(network)}: {dataplane.Walk(harmed).Fate} without {cuts}");
            }
        }

        Dataplane WithCut(Dataplane dataplane, int cable) =>
            dataplane.WithCut(dataplane.Network.LinkAt(network.Links[cable].From));
    }

    private static bool HasPath(Flow flow, Network network) =>
        network.Reaches(network.SwitchOf(flow.Source), flow.Destination);
}
