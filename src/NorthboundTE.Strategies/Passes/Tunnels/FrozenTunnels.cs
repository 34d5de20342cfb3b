using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Core.Verification;
using NorthboundTE.Strategies.Codec.Tunnels;
using NorthboundTE.Strategies.Paths;
using NorthboundTE.Strategies.Problems;
using NorthboundTE.Strategies.State;
using NorthboundTE.Strategies.State.Tunnels;

namespace NorthboundTE.Strategies.Passes.Tunnels;

/// <summary>
/// The hosts whose traffic was in tunnels before another app took an interest in it. Taking it out would change which
/// of that app's rules it meets. So their rules stay as they are for as long as they work, and a new flow gets rules
/// along the way that it goes now.
/// </summary>
internal sealed class FrozenTunnels
{
    private readonly Workload _workload;
    private readonly Problem _problem;
    private readonly InstalledTunnels _installed;

    /// <param name="guarded">The bundles that another app's rules concern.</param>
    public FrozenTunnels(Workload workload, IEnumerable<Bundle> guarded)
    {
        _workload = workload;
        _problem = workload.Problem;
        _installed = workload.Installed.Tunnels;
        foreach (var bundles in guarded.GroupBy(bundle => bundle.Destination))
        {
            var hasTunnels = _installed.Entries.Contains(bundles.Key);
            if (hasTunnels && (_problem.ReportsNewFlows || bundles.All(_installed.Delivers)))
            {
                FreezeIfWorking(bundles.Key);
            }
        }
    }

    public HashSet<int> Destinations { get; } = [];

    public List<(int Switch, Rule Rule)> Rules { get; } = [];

    public List<(int[] Path, double Rate)> Traffic { get; } = [];

    private void FreezeIfWorking(int destination)
    {
        var flows = _workload.FlowsTo[destination].Select(flow => _problem.Flows[flow]).ToArray();
        var keys = flows.Select(flow => flow.Key).ToHashSet();
        var entries = _installed.Entries[destination].Where(entry => IsWanted(entry.Rule)).ToArray();
        var tunnels = entries.Select(entry => _installed.Follow(entry, destination)).OfType<Tunnel>().ToArray();
        var plainRules = _problem.Installed.To(destination).Where(rule => IsWanted(rule.Rule)).ToArray();
        var journeys = flows.Select(flow => _workload.Installed.Dataplane.Walk(flow)).ToArray();

        var tunnelsWork = tunnels.Length > 0 && tunnels.Length == entries.Length;
        if (!tunnelsWork || plainRules.Any(rule => rule.Link == Graph.None) || !journeys.All(Works))
        {
            return;
        }

        Destinations.Add(destination);
        Rules.AddRange(plainRules.Select(rule => (rule.Switch, rule.Rule)));
        Rules.AddRange(entries.Select(entry => (entry.Switch, entry.Rule)));
        Rules.AddRange(tunnels.SelectMany(tunnel => tunnel.Transit));
        Rules.Add(TunnelEncoder.ExitRule(_workload, destination));
        foreach (var (flow, journey) in flows.Zip(journeys))
        {
            AddFlow(flow, journey);
        }

        bool IsWanted(Rule rule) => !rule.Match.NamesBothHosts || keys.Contains(rule.Match);

        bool Works(Journey journey) =>
            journey.Outcome == Fate.Delivered
            && journey.Links().All(_workload.Graph.MayUse)
            && journey.Hops.TrueForAll(hop => hop.Entry is null || IsWanted(hop.Entry.Rule));
    }

    private void AddFlow(Flow flow, Journey journey)
    {
        Traffic.Add((journey.Links(), flow.Rate));
        foreach (var hop in journey.Hops.Where(hop => hop.Entry is null))
        {
            Rules.Add((hop.Switch, _problem.Codec.FlowRule(flow, hop.Link)));
        }
    }
}
