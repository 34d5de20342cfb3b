using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Core.Verification;

namespace NorthboundTE.Strategies.Problems;

/// <summary>Tallies the traffic that other apps' rules hold to its present path, so that the plan can say so.</summary>
internal sealed class PinnedTraffic(Network network, Demands demands)
{
    /// <summary>More would not fit in a warning that anyone reads.</summary>
    private const int RulesNamed = 3;

    private readonly Dictionary<Policy, double> _rateByRule = [];
    private int _flows;
    private double _rate;
    private int _hosts;

    public void AddFlow(Flow flow, IEnumerable<Policy> rules)
    {
        _flows++;
        _rate += flow.Rate;
        Attribute(rules, flow.Rate);
    }

    /// <summary>Counts a host whose default routes cannot move.</summary>
    public void AddHost(IEnumerable<Policy> rules)
    {
        _hosts++;
        Attribute(rules, rate: 0);
    }

    /// <summary>How much traffic is pinned, if any, and by which rules, those that pin most first.</summary>
    public IEnumerable<string> Warnings()
    {
        if (_rateByRule.Count == 0)
        {
            yield break;
        }

        var totalRate = demands.Flows.Sum(flow => flow.Rate);
        var share = totalRate > 0 ? $" ({_rate / totalRate:0.#%} of the known traffic)" : "";
        var routes = _hosts > 0 ? $", and the default routes to {_hosts} hosts," : "";
        var heaviest = _rateByRule.OrderByDescending(rule => rule.Value).Take(RulesNamed);
        var named = string.Join("; ", heaviest.Select(rule => rule.Key.Describe(network)));
        var more = _rateByRule.Count > RulesNamed ? $"; and {_rateByRule.Count - RulesNamed} more" : "";
        yield return $"other apps' rules hold {_flows} flows{share}{routes} to their present paths: {named}{more}";
    }

    private void Attribute(IEnumerable<Policy> rules, double rate)
    {
        foreach (var rule in rules)
        {
            _rateByRule[rule] = _rateByRule.GetValueOrDefault(rule) + rate;
        }
    }
}
