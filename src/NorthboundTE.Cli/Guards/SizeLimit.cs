using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Settings;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Formats.Text;
using NorthboundTE.Formats.Views;

namespace NorthboundTE.Cli.Guards;

/// <summary>
/// Turns down at once a job that would run out of memory, with an <see cref="InputException"/>. The estimates are
/// low, so that nothing is turned down that would have fitted.
/// </summary>
/// <param name="available">The bytes that the process may use.</param>
internal sealed class SizeLimit(long available)
{
    /// <summary>Ordering the changes takes stack for each hop, and a stack that overflows ends the process.</summary>
    private const int MostHops = 2_000;

    /// <summary>An entry in the table of hop counts from every switch to one destination.</summary>
    private const double BytesPerDistance = sizeof(int);

    /// <summary>The least that the verifier keeps for a host pair whose packets are lost.</summary>
    private const double BytesPerFault = 100;

    /// <summary>The least that a generated flow takes, with its match.</summary>
    private const double BytesPerFlow = 150;

    /// <summary>A plan of 1.2 million flows peaks at about twice this for each.</summary>
    private const double BytesPerPlannedFlow = 400;

    /// <summary>The least that a default route takes, as a rule, a table entry and a change.</summary>
    private const double BytesPerPlannedRule = 400;

    /// <summary>The least that a link takes in each copy of the network that has one cable cut.</summary>
    private const double BytesPerLinkAndCut = 40;

    private const double Megabyte = 1 << 20;

    /// <summary>The heap's limit, else the container's, else the machine's memory.</summary>
    public static long OfThisProcess => GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;

    public void CheckPlan(Snapshot snapshot, Demands demands, PlanSettings settings)
    {
        var network = snapshot.Network;

        // With no flow known, all host pairs are planned for.
        var flows = demands is { Measured: true, Flows.Count: 0 } ? HostPairs(network) : demands.Flows.Count;
        var routesAll = settings.NewFlowsOn(snapshot) == NewFlows.Forward;
        var defaultRoutes = routesAll ? (double)network.Hosts.Count * EdgeSwitches(network).Length : 0;
        var flowBytes = flows * BytesPerPlannedFlow;
        var ruleBytes = defaultRoutes * BytesPerPlannedRule;
        var planBytes = DistanceBytes(network) + flowBytes + ruleBytes;
        Require($"planning for {Wording.Size(network)}", planBytes);
        if (settings.ProtectsOn(snapshot))
        {
            var cutBytes = network.Links.Count / 2.0 * network.Links.Count * BytesPerLinkAndCut;
            Require($"planning for {Wording.Size(network)} without --protect off", planBytes + cutBytes);
        }

        CheckHops(network);
    }

    /// <summary>Checks the memory for walking a new flow between every two hosts.</summary>
    public void CheckVerify(Snapshot snapshot)
    {
        var network = snapshot.Network;
        var allPairsFail = !snapshot.Reactive && snapshot.Tables.All(table => table.Count == 0);
        var faultBytes = allPairsFail ? HostPairs(network) * BytesPerFault : 0;
        Require($"verifying {Wording.Size(network)}", DistanceBytes(network) + faultBytes);
    }

    /// <summary>Checks the memory for walking the known flows, which without rules take shortest paths.</summary>
    public void CheckWalk(Snapshot snapshot, Demands demands)
    {
        var network = snapshot.Network;
        var targets = demands.Flows.Select(flow => network.SwitchOf(flow.Destination)).Distinct().Count();
        var bytes = (double)targets * network.Switches.Count * BytesPerDistance;
        Require($"following the flows through {Wording.Size(network)}", bytes);
    }

    public void CheckGenerate(int flows) => Require($"making {Units.Count(flows, "flow")}", flows * BytesPerFlow);

    private static void CheckHops(Network network)
    {
        if (network.Switches.Count <= MostHops || network.Hosts.Count == 0)
        {
            return;
        }

        var edge = EdgeSwitches(network);
        var hops = network.HopsTo(edge[0]).ToArray();
        var farthest = edge.Select(@switch => hops[@switch]).Where(count => count != Network.Unreachable).Max();
        if (farthest > MostHops)
        {
            throw new InputException(
                $"the network is too large: some hosts are {Units.Count(farthest)} hops apart, "
                    + $"and the limit is {Units.Count(MostHops)}"
            );
        }
    }

    private static int[] EdgeSwitches(Network network) =>
        [.. network.Hosts.Select(host => host.Location.Switch).Distinct()];

    private static double DistanceBytes(Network network) =>
        (double)EdgeSwitches(network).Length * network.Switches.Count * BytesPerDistance;

    private static double HostPairs(Network network)
    {
        const int Untagged = -1;
        var hostsPerVlan = network.Hosts.CountBy(host => (int?)host.Vlan ?? Untagged).Select(vlan => vlan.Value);
        return hostsPerVlan.Sum(hosts => hosts * (hosts - 1.0));
    }

    private static string InMegabytes(double bytes) => $"{Units.Count((long)Math.Ceiling(bytes / Megabyte))} MB";

    private void Require(string job, double bytes)
    {
        if (bytes > available)
        {
            throw new InputException(
                $"the input is too large: {job} needs at least {InMegabytes(bytes)} of memory, "
                    + $"and the limit here is {InMegabytes(available)}. Give nbte more memory, or a smaller input"
            );
        }
    }
}
