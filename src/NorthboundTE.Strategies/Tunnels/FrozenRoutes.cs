using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Verification;
using NorthboundTE.Strategies.Routing;

namespace NorthboundTE.Strategies.Tunnels;

/// <summary>
/// The hosts whose traffic was in tunnels before another app took an interest in it. Taking it out would change which of that app's rules
/// it meets, so their rules stay as they are for as long as they work, and a new flow gets rules along the way that it goes now.
/// </summary>
internal sealed class FrozenRoutes
{
    private readonly Workload _workload;
    private readonly Problem _problem;
    private readonly InstalledTunnels _installed;

    public FrozenRoutes(Workload workload, InstalledTunnels installed, IEnumerable<IGrouping<int, Bundle>> guarded)
    {
        (_workload, _problem, _installed) = (workload, workload.Problem, installed);
        var plainRules = _problem
            .Installed.All.Where(pair => pair.Rule.Treatment.PlainOutput is not null)
            .ToLookup(pair => _problem.Hosts.DestinationOf(pair.Rule.Match));
        foreach (
            var bundles in guarded.Where(bundles =>
                installed.Entrances.Contains(bundles.Key)
                && (_problem.ReportsNewFlows || bundles.All(installed.Delivers))
            )
        )
        {
            Freeze(bundles.Key, plainRules[bundles.Key]);
        }
    }

    public HashSet<int> Destinations { get; } = [];

    public List<(int Switch, Rule Rule)> Rules { get; } = [];

    public List<(int[] Path, double Rate)> Traffic { get; } = [];

    private void Freeze(int destination, IEnumerable<(int Switch, Rule Rule)> plainRules)
    {
        var flows = _workload.FlowsTo[destination].Select(flow => _problem.Flows[flow]).ToArray();
        var keys = flows.Select(flow => flow.Key).ToHashSet();
        var entrances = _installed.Entrances[destination].Where(IsWanted).ToArray();
        var conduits = entrances
            .Select(pair => _installed.Follow(pair.Switch, pair.Rule, destination))
            .OfType<Conduit>()
            .ToArray();
        var plain = plainRules.Where(IsWanted).ToArray();
        var journeys = flows.Select(flow => _installed.Dataplane.Walk(flow)).ToArray();
        if (
            conduits.Length == 0
            || conduits.Length < entrances.Length
            || !plain.All(LeadsSomewhere)
            || !journeys.All(Works)
        )
        {
            return;
        }

        Destinations.Add(destination);
        Rules.AddRange([
            .. plain,
            .. entrances,
            .. conduits.SelectMany(conduit => conduit.Transit),
            _installed.ExitRule(destination),
        ]);
        foreach (var (flow, journey) in flows.Zip(journeys))
        {
            Traffic.Add((journey.Links(), flow.Rate));
            Rules.AddRange(
                journey
                    .Hops.Where(hop => hop.Entry is null)
                    .Select(hop => (hop.Switch, flow.Rule(Treatment.Forward(PortOf(hop)))))
            );
        }

        bool IsWanted((int Switch, Rule Rule) pair) =>
            !pair.Rule.Match.NamesBothHosts || keys.Contains(pair.Rule.Match);

        bool Works(Journey journey) =>
            journey.Outcome == Fate.Delivered
            && journey.Links().All(_workload.Graph.MayUse)
            && journey.Hops.TrueForAll(hop => hop.Entry is null || IsWanted((hop.Switch, hop.Entry.Rule)));

        bool LeadsSomewhere((int Switch, Rule Rule) pair) =>
            new SwitchPort(pair.Switch, pair.Rule.Treatment.Outputs[0]) is var exit
            && (exit == _problem.Network.Hosts[destination].Location || _problem.Network.LinkAt(exit) >= 0);

        uint PortOf(Hop hop) =>
            hop.Link < 0
                ? _problem.Network.Hosts[destination].Location.Port
                : _problem.Network.Links[hop.Link].From.Port;
    }
}
