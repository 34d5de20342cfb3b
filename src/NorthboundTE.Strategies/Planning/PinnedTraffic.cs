using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Core.Verification;

namespace NorthboundTE.Strategies.Planning;

/// <summary>Tallies the traffic that other apps' rules hold to its present path, so that the plan can say so.</summary>
internal sealed class PinnedTraffic(Network network, Demands demands)
{
    private const int RulesNamed = 3;

    private readonly Dictionary<Policy, double> _rateByRule = [];
    private int _flows;
    private double _rate;
    private int _hosts;

    public void AddFlow(Flow flow, IEnumerable<Policy> rules)
    {
        _flows++;
        _rate += flow.Rate;
        Blame(rules, flow.Rate);
    }

    /// <summary>Counts a host whose default routes cannot move.</summary>
    public void AddHost(IEnumerable<Policy> rules)
    {
        _hosts++;
        Blame(rules, rate: 0);
    }

    /// <summary>How much is pinned, and by which rules, those that pin most first. Null if nothing is.</summary>
    public string? Warning()
    {
        if (_rateByRule.Count == 0)
        {
            return null;
        }

        var totalRate = demands.Flows.Sum(flow => flow.Rate);
        var share = totalRate > 0 ? $" ({_rate / totalRate:0.#%} of the known traffic)" : "";
        var routes = _hosts > 0 ? $", and the default routes to {_hosts} hosts," : "";

        var heaviest = _rateByRule.OrderByDescending(rule => rule.Value).Take(RulesNamed);
        var named = string.Join("; ", heaviest.Select(rule => rule.Key.Describe(network)));
        var more = _rateByRule.Count > RulesNamed ? $"; and {_rateByRule.Count - RulesNamed} more" : "";
        return $"other apps' rules hold {_flows} flows{share}{routes} to their present paths: {named}{more}";
    }

    private void Blame(IEnumerable<Policy> rules, double rate)
    {
        foreach (var rule in rules)
        {
            _rateByRule[rule] = _rateByRule.GetValueOrDefault(rule) + rate;
        }
    }
}
