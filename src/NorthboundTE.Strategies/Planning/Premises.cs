using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Settings;
using NorthboundTE.Core.Traffic;

namespace NorthboundTE.Strategies.Planning;

/// <summary>Fills in what the operator left open.</summary>
internal static class Premises
{
    public static (Demands Demands, PlanSettings Settings) Complete(Snapshot snapshot, Demands demands, PlanSettings settings)
    {
        if (settings.NewFlows == NewFlows.Report && snapshot is { Live: true, Reactive: false })
        {
            throw new RefusalException("--new-flows report needs a reactive forwarding app, and this controller has none active; new flows would be lost. Use --new-flows forward");
        }

        var known = demands is { Measured: true, Flows.Count: 0 } ? demands with { Flows = AllPairs(snapshot.Network) } : demands;
        return (WithClassBounds(known, settings, snapshot.Network), settings with { NewFlows = settings.NewFlowsOn(snapshot) });
    }

    /// <summary>With no flow known, a rule for each host pair gives the next run counters to read.</summary>
    private static Flow[] AllPairs(Network network)
    {
        var (hosts, all) = (new HostMatches(network), Enumerable.Range(0, network.Hosts.Count));
        return [.. all.SelectMany(source => all
            .Where(destination => hosts.CanTalk(source, destination) && network.HopsTo(network.SwitchOf(destination))[network.SwitchOf(source)] != Network.Unreachable)
            .Select(destination => new Flow(source, destination, hosts.Between(source, destination), 0) { Activity = Activity.Unknown }))];
    }

    private static Demands WithClassBounds(Demands demands, PlanSettings settings, Network network)
    {
        var classes = settings.Classes.Select(@class => (Traffic: @class.Traffic.In(network), @class.MaxDelay, @class.MaxLoss)).ToArray();
        return classes.Length == 0 ? demands : demands with { Flows = [.. demands.Flows.Select(Bounded)] };

        Flow Bounded(Flow flow) => Array.Find(classes, @class => @class.Traffic.Includes(flow)) is ({ }, var delay, var loss)
            ? flow with { Terms = flow.Terms with { MaxDelay = flow.Terms.MaxDelay ?? delay, MaxLoss = flow.Terms.MaxLoss ?? loss } }
            : flow;
    }
}
