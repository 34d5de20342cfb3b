using NorthboundTE.Core.Rules;
using NorthboundTE.Strategies.Codec.Delegations;
using NorthboundTE.Strategies.Codec.Tunnels;
using NorthboundTE.Strategies.Paths;
using NorthboundTE.Strategies.State;

namespace NorthboundTE.Strategies.Codec;

/// <summary>Turns a <see cref="RoutingState"/> into rules. <see cref="InstalledRouting"/> reads them back.</summary>
internal sealed class RuleEncoder
{
    private readonly RoutingState _state;
    private readonly Workload _workload;
    private readonly RouteCodec _codec;

    private RuleEncoder(RoutingState state)
    {
        _state = state;
        _workload = state.Workload;
        _codec = state.Problem.Codec;
    }

    public static RuleSet Encode(RoutingState state)
    {
        var rules = new RuleEncoder(state).EncodeUndelegated();
        if (state.Delegations.Count == 0)
        {
            return rules;
        }

        var moved = state
            .Delegations.SelectMany(port => port.Moved.Select(rule => (port.Detour.Origin, rule)))
            .ToHashSet();
        rules = rules.Where((@switch, rule) => !moved.Contains((@switch, rule)));
        AddAll(rules, DelegationEncoder.Encode(state));
        return rules;
    }

    private static void AddAll(RuleSet rules, IEnumerable<(int Switch, Rule Rule)> added)
    {
        foreach (var (@switch, rule) in added)
        {
            rules.Add(@switch, rule);
        }
    }

    private RuleSet EncodeUndelegated()
    {
        var rules = new RuleSet(_workload.Graph.SwitchCount);
        foreach (var rulesToHost in _workload.Map(_state.Problem.Destinations, RulesTo))
        {
            AddAll(rules, rulesToHost);
        }

        AddAll(rules, PairRoutes());
        AddAll(rules, TunnelEncoder.Encode(_state));
        AddAll(rules, _state.KeptRules);
        return rules;
    }

    private List<(int Switch, Rule Rule)> RulesTo(int destination)
    {
        var rules = DefaultRoutesTo(destination).ToList();
        var needed = new List<int>();
        foreach (var flow in _workload.FlowsTo[destination].Where(_state.IsPlaced))
        {
            var path = _state.PathOf(flow);
            _state.RulesFor(flow, path, needed);
            for (var hop = 0; hop <= path.Length; hop++)
            {
                var link = hop < path.Length ? path[hop] : Graph.None;
                var @switch = hop < path.Length ? _workload.Graph.From[link] : _workload.SwitchOf[destination];
                if (@switch == _state.CounterOf(flow) || needed.Contains(@switch))
                {
                    rules.Add((@switch, FlowRule(flow, link)));
                }
            }
        }

        return rules;
    }

    // From the workload's arrays, as fetching each flow from memory would take most of the time.
    private Rule FlowRule(int flow, int link)
    {
        // Only the last hop needs the flow's own host, for its port. In a block, that may not be the leader.
        var host = link == Graph.None ? _state.Problem.Flows[flow].Destination : _workload.Destination[flow];
        return new Rule(_workload.Priority[flow], _workload.Key[flow], _codec.Forward(link, host));
    }

    private IEnumerable<(int Switch, Rule Rule)> DefaultRoutesTo(int host)
    {
        var tree = _state.Routes.Trees[host];
        var defaults = _state.DefaultsInUse(host);
        foreach (var @switch in _workload.Graph.Switches.Where(@switch => defaults.OnSwitch[@switch]))
        {
            foreach (var route in _codec.Routes(host, _state.Problem.Blocks, tree[@switch], inPort: null))
            {
                yield return (@switch, route);
            }
        }

        foreach (var port in defaults.OnArrival.Order().Select(_codec.Network.FarEnd))
        {
            foreach (var route in _codec.Routes(host, _state.Problem.Blocks, tree[port.Switch], port.Port))
            {
                yield return (port.Switch, route);
            }
        }
    }

    private IEnumerable<(int Switch, Rule Rule)> PairRoutes()
    {
        foreach (var (pair, route) in _state.PairRoutes.OrderBy(pair => pair.Key))
        {
            foreach (var (@switch, link) in route.LinkFrom)
            {
                yield return (@switch, _codec.PairRoute(_workload.Pairs.Hosts[pair], link));
            }
        }
    }
}
