using NorthboundTE.Cli.Measuring;
using NorthboundTE.Cli.Settling;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Traffic;

namespace NorthboundTE.Cli.Unattended;

/// <summary>
/// The traffic of an earlier cycle. It dampens the next measurement, and serves a repair, which has no time for one.
/// </summary>
internal sealed class KnownTraffic(Observation observation)
{
    /// <summary>Two readings of one rate, each 2% off, can be about this far apart.</summary>
    private const double Noise = 0.05;

    private readonly Network _network = observation.Snapshot.Network;
    private readonly Demands _demands = observation.Demands;

    /// <summary>
    /// A flow keeps its last rate until a reading is clearly different. On a large flow, counter noise alone is worth
    /// more than min-gain, and would move routes back and forth under traffic that is not changing. The last reading
    /// also beats an estimate.
    /// </summary>
    public Demands Dampen(Demands fresh)
    {
        if (!fresh.Measured)
        {
            return fresh;
        }

        var active = _demands.Flows.Where(flow => flow.Activity == Activity.Active);
        var lastRates = active.ToLookup(flow => flow.Key, flow => flow.Rate);
        var flows = fresh.Flows.Select(flow => Dampen(flow, lastRates[flow.Key].FirstOrDefault()));
        return fresh with { Flows = [.. flows] };
    }

    /// <summary>
    /// The traffic on a network whose indices may have shifted. Flows of hosts that have gone are left out until the
    /// hosts are back.
    /// </summary>
    /// <param name="readCurrent">Gives the flows that have appeared since, unless the traffic is from a file.</param>
    public Demands MapOnto(Network now, Func<Demands> readCurrent)
    {
        var newIndices = HostIndicesIn(now);
        var flows = Reindex(_demands.Flows, newIndices);
        if (_demands.Measured)
        {
            flows = flows.UnionBy(readCurrent().Flows, flow => flow.Key);
        }

        return _demands with
        {
            Flows = [.. flows],
            HiddenPairs = [.. Reindex(_demands.HiddenPairs, newIndices)],
            Background = [.. BackgroundOn(now)],
        };
    }

    private static Flow Dampen(Flow flow, double lastRate)
    {
        var isEstimate = flow.Activity == Activity.Unknown;
        var isWithinNoise = Math.Abs(flow.Rate - lastRate) < Noise * lastRate;
        return lastRate > 0 && (isEstimate || isWithinNoise) ? flow with { Rate = lastRate } : flow;
    }

    private static IEnumerable<Flow> Reindex(IEnumerable<Flow> flows, int?[] newIndices)
    {
        foreach (var flow in flows)
        {
            if (newIndices[flow.Source] is { } source && newIndices[flow.Destination] is { } destination)
            {
                yield return flow with
                {
                    Source = source,
                    Destination = destination,
                };
            }
        }
    }

    /// <summary>The index that each known host has in <paramref name="now"/>, or null if it has gone.</summary>
    private int?[] HostIndicesIn(Network now)
    {
        var indices = now.Hosts.Index().ToLookup(host => (host.Item.Mac, host.Item.Vlan), host => (int?)host.Index);
        return [.. _network.Hosts.Select(host => indices[(host.Mac, host.Vlan)].FirstOrDefault())];
    }

    private IEnumerable<double> BackgroundOn(Network now)
    {
        var ports = _network.Links.Select(link => PortId.Of(_network, link.From));
        var loads = ports.Zip(_demands.Background).ToLookup(pair => pair.First, pair => pair.Second);
        return now.Links.Select(link => loads[PortId.Of(now, link.From)].FirstOrDefault());
    }
}
