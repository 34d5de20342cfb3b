using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Verification;
using NorthboundTE.Strategies.Codec;
using NorthboundTE.Strategies.Paths;

namespace NorthboundTE.Strategies.Problems;

/// <summary>
/// Rules that no pass chooses: they take traffic along a way that a waypoint or another app has decided. Each names the
/// port of arrival, so the way may pass a switch twice, as it must to visit a firewall on a spur.
/// </summary>
internal sealed class PinnedPathRules(RouteCodec codec)
{
    private readonly Network _network = codec.Network;
    private readonly HashSet<(int Switch, RuleKey Key)> _keys = [];

    public RouteCodec Codec => codec;

    public RuleSet Rules { get; } = new(codec.Network.Switches.Count);

    public bool IsEmpty => _keys.Count == 0;

    /// <summary>Whether one of these rules takes the place of the given one.</summary>
    public bool Replaces(int @switch, Rule rule) => _keys.Contains((@switch, rule.Key));

    /// <summary>Adds a rule, unless one with its key is there already.</summary>
    public void Keep(int @switch, Rule rule)
    {
        if (_keys.Add((@switch, rule.Key)))
        {
            Rules.Add(@switch, rule);
        }
    }

    /// <summary>The hops of a path that starts at a host's port.</summary>
    public Hop[] HopsAlong(SwitchPort entry, int[] links)
    {
        var arrivals = links.Select(_network.FarEnd).Prepend(entry);
        var exits = links.Append(Graph.None);
        return [.. arrivals.Zip(exits, (port, link) => new Hop(port.Switch, port.Port, null, link))];
    }

    /// <summary>Adds a rule on each hop that another app does not decide.</summary>
    public void Add(int priority, Match match, IEnumerable<Hop> hops, int destination)
    {
        foreach (var hop in hops)
        {
            if (hop.Entry is not { Owner: Owner.Foreign } && _network.Switches[hop.Switch].Writable)
            {
                Keep(hop.Switch, codec.PinnedRule(priority, match, hop, destination));
            }
        }
    }

    /// <summary>A copy of some rules with these among them, each in the place of any that has its key.</summary>
    public RuleSet AddedTo(RuleSet others)
    {
        var all = others.Where((@switch, rule) => IsEmpty || !Replaces(@switch, rule));
        foreach (var (@switch, rule) in Rules.All)
        {
            all.Add(@switch, rule);
        }

        return all;
    }
}
