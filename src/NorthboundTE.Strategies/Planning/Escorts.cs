using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Verification;

namespace NorthboundTE.Strategies.Planning;

/// <summary>
/// Rules that no strategy chooses: they take traffic along a way that a waypoint or another app has decided.
/// Each names the port of arrival, so the way may pass a switch twice, as it must to visit a firewall on a spur.
/// </summary>
internal sealed class Escorts(Network network)
{
    private readonly HashSet<(int Switch, RuleKey Key)> _written = [];

    public RuleSet Rules { get; } = new(network.Switches.Count);

    public bool Has(int @switch, Rule rule) => _written.Contains((@switch, rule.Key));

    public void Keep(int @switch, Rule rule)
    {
        if (_written.Add((@switch, rule.Key)))
        {
            Rules.Add(@switch, rule);
        }
    }

    /// <summary>The hops of a path that starts at a host's port.</summary>
    public Hop[] Along(SwitchPort entry, int[] links) =>
        [
            .. links
                .Select(link => network.Links[link].To)
                .Prepend(entry)
                .Zip(links.Append(-1), (at, link) => new Hop(at.Switch, at.Port, null, link)),
        ];

    /// <summary>Writes a rule on each hop that another app does not decide.</summary>
    public void Add(int priority, Match match, IEnumerable<Hop> hops, int destination)
    {
        foreach (
            var hop in hops.Where(hop =>
                hop.Entry is not { Owner: Owner.Foreign } && network.Switches[hop.Switch].Writable
            )
        )
        {
            var port = hop.Link < 0 ? network.Hosts[destination].Location.Port : network.Links[hop.Link].From.Port;
            Keep(
                hop.Switch,
                new Rule(
                    priority,
                    match.WithInPort(hop.InPort),
                    Treatment.Forward(port == hop.InPort ? ReservedPort.InPort : port)
                )
            );
        }
    }
}
