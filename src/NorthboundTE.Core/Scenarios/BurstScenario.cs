using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Traffic;
using static NorthboundTE.Core.Scenarios.Requirements;

namespace NorthboundTE.Core.Scenarios;

/// <summary>
/// A scale-free network and a forecast of short TCP flows that come in bursts, after Bauer and Zitterbart's evaluation
/// of flow delegation. The seed also draws the scenario's parameters: how dense the network is, how local the traffic,
/// and how many bursts and hotspots it has.
/// </summary>
public sealed record BurstScenario(Network Network, Demands Demands)
{
    /// <summary>The seconds that the forecast spans.</summary>
    public const double Duration = 400;

    // These limits keep a mistyped size from filling the memory.
    private const int MaxSwitches = 5_000;
    private const int MaxHostsPerSwitch = 20;

    /// <param name="flowCount">
    /// The number of flows over the whole <see cref="Duration"/>. About one in twenty runs at a time, from the first
    /// moment on.
    /// </param>
    /// <exception cref="InputException">A count is out of range.</exception>
    public static BurstScenario Generate(
        int seed,
        int switchCount = 12,
        int hostsPerSwitch = 4,
        int flowCount = 20_000,
        double capacity = Fabrics.DefaultCapacity,
        int? tableSize = null
    )
    {
        Require(
            switchCount is >= 2 and <= MaxSwitches,
            $"a scale-free network may have from 2 to {MaxSwitches:N0} switches, not {switchCount}"
        );
        Require(
            hostsPerSwitch is >= 1 and <= MaxHostsPerSwitch,
            $"each switch may have from 1 to {MaxHostsPerSwitch} hosts, not {hostsPerSwitch}"
        );
        Require(
            flowCount is >= 0 and <= MaxFlows,
            $"a forecast may have from 0 to {MaxFlows:N0} flows, not {flowCount}"
        );

        var random = new Random(seed);
        var network = Fabrics.ScaleFree(random, switchCount, hostsPerSwitch, capacity, tableSize);
        var flows = new BurstTraffic(random, network, hostsPerSwitch).Draw(flowCount);
        return new BurstScenario(network, new Demands(flows));
    }
}
