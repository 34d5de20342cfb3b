using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Sandbox.Control;

namespace NorthboundTE.Sandbox.Apps;

/// <summary>The rules that ONOS's <c>fwd</c> app deletes when the topology changes.</summary>
/// <remarks>
/// When a host moves or goes, the app deletes its own rules towards that host. When a link goes, it takes the MAC pair
/// of each of its rules that used the link. It then deletes all of its rules for that pair, and any other app's rule
/// that names the pair between the source and the break.
/// </remarks>
internal sealed class StaleRoutes
{
    private readonly Network _before;
    private readonly HashSet<MacAddress> _movedHosts;
    private readonly List<LinkFailure> _failures = [];

    /// <param name="rulesOf">Lists the rules of a switch.</param>
    public StaleRoutes(Network before, Network after, Func<int, IEnumerable<AppRule>> rulesOf)
    {
        _before = before;
        _movedHosts = [.. before.Hosts.Where(host => HasMoved(host, after)).Select(host => host.Mac)];

        var lostLinks = before.Links.Where(link => after.LinkAt(link.From) < 0);
        foreach (var link in lostLinks)
        {
            var pairs = PairsLeavingBy(link.From.Port, rulesOf(link.From.Switch));
            _failures.Add(new LinkFailure(link.From.Switch, pairs));
        }
    }

    public bool Contains(int @switch, AppRule rule)
    {
        var match = rule.Rule.Match;
        if (rule.Owner == Owner.Reactive && _movedHosts.Contains(match.Value.EthDst))
        {
            return true;
        }

        if (PairOf(match) is not { } pair)
        {
            return false;
        }

        foreach (var failure in _failures)
        {
            if (failure.Pairs.Contains(pair) && IsDeletedAfter(failure, @switch, rule))
            {
                return true;
            }
        }

        return false;
    }

    private static bool HasMoved(Host host, Network after) =>
        !after.HostsWith(host.Mac).Any(index => after.Hosts[index].Location == host.Location);

    private static HashSet<MacPair> PairsLeavingBy(uint port, IEnumerable<AppRule> rules)
    {
        var routes = rules.Where(rule => rule.Owner == Owner.Reactive && rule.Rule.Treatment.PlainOutput == port);
        return [.. routes.Select(rule => PairOf(rule.Rule.Match)).OfType<MacPair>()];
    }

    private static MacPair? PairOf(Match match)
    {
        var namesBothMacs = match.Mask.EthSrc == MacAddress.AllOnes && match.Mask.EthDst == MacAddress.AllOnes;
        return namesBothMacs ? new MacPair(match.Value.EthSrc, match.Value.EthDst) : null;
    }

    private bool IsDeletedAfter(LinkFailure failure, int @switch, AppRule rule)
    {
        if (rule.Owner == Owner.Reactive)
        {
            return true;
        }

        if (rule.Config is not null || rule.Rule.Treatment.Outputs.IsEmpty)
        {
            return false;
        }

        foreach (var source in _before.HostsWith(rule.Rule.Match.Value.EthSrc))
        {
            if (IsOnShortestPath(@switch, from: _before.SwitchOf(source), to: failure.Switch))
            {
                return true;
            }
        }

        return false;
    }

    private bool IsOnShortestPath(int @switch, int from, int to)
    {
        var current = from;
        while (current != @switch)
        {
            var link = _before.ShortestLink(current, to);
            if (link < 0)
            {
                return false;
            }

            current = _before.Links[link].To.Switch;
        }

        return true;
    }

    private readonly record struct MacPair(MacAddress Source, MacAddress Destination);

    /// <summary>The switch that a lost link left, and the MAC pairs that the app had routed over the link.</summary>
    private sealed record LinkFailure(int Switch, HashSet<MacPair> Pairs);
}
