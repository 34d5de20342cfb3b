using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Verification;
using NorthboundTE.Strategies.Problems;
using NorthboundTE.Strategies.State.Delegations;

namespace NorthboundTE.Strategies.Passes.Delegation.Surveying;

/// <summary>
/// One period's rules, and what delegating any part of them would take. It does not depend on table sizes.
/// </summary>
internal sealed class Survey
{
    private readonly Period _period;
    private readonly Problem _problem;
    private readonly Arrivals _arrivals;
    private readonly DetourObstacles _obstacles;
    private readonly ILookup<uint?, Rule>?[] _rulesByPort;
    private readonly Dictionary<Template, CoverSet> _covers = [];
    private readonly Dictionary<(Detour Detour, bool AdmitsUnknownUnicast), Footprint?> _footprints = [];

    public Survey(Period period)
    {
        _period = period;
        _problem = period.State.Problem;
        var policies = new Policies(_problem.Snapshot);
        _arrivals = new Arrivals(_problem, Rules, policies);
        _obstacles = new DetourObstacles(_problem, policies, _arrivals);
        _rulesByPort = new ILookup<uint?, Rule>[Rules.SwitchCount];
        Misses = new Misses(_problem, Rules);
    }

    public RuleSet Rules => _period.Rules;

    public Misses Misses { get; }

    /// <summary>The bit/s on each link.</summary>
    public IReadOnlyList<double> Load => _period.State.Ledger.Load;

    public CoverSet CoverOf(Template template)
    {
        if (!_covers.TryGetValue(template, out var cover))
        {
            cover = FindCover(template);
            _covers[template] = cover;
        }

        return cover;
    }

    /// <summary>Null for a detour that is not safe.</summary>
    public Footprint? FootprintOf(Detour detour, bool admitsUnknownUnicast)
    {
        if (!_footprints.TryGetValue((detour, admitsUnknownUnicast), out var footprint))
        {
            footprint = ObstacleTo(detour) is null ? Measure(detour, admitsUnknownUnicast) : null;
            _footprints[(detour, admitsUnknownUnicast)] = footprint;
        }

        return footprint;
    }

    /// <summary>Why a detour is not safe, if it is not.</summary>
    public string? ObstacleTo(Detour detour) => _obstacles.To(detour, CoverOf(detour.Template));

    /// <summary>The ports that have rules of their own.</summary>
    public IEnumerable<SwitchPort> IngressesOf(int @switch)
    {
        var ports = RulesByPort(@switch).Select(rules => rules.Key).OfType<uint>();
        return ports.Select(port => new SwitchPort(@switch, port));
    }

    /// <summary>
    /// The most backflow rules that a switch can need: one for each exit, one to turn a packet back, and those for
    /// misses.
    /// </summary>
    public int BackflowsOf(int @switch)
    {
        var exits = Rules[@switch].SelectMany(rule => rule.Treatment.Outputs).Distinct().Count();
        return exits + 1 + Misses.Backflows;
    }

    private Footprint Measure(Detour detour, bool admitsUnknownUnicast)
    {
        const int AggregationRules = 1;
        var cover = CoverOf(detour.Template);
        return new Footprint(
            Freed: cover.Moved.Count - AggregationRules,
            Borrowed: cover.Size + Misses.MostOn(detour, admitsUnknownUnicast),
            cover.Traffic,
            NewFlows: cover.Arrivals.Count(arrival => arrival.Flow.Terms.Start > _period.Since)
        );
    }

    /// <summary>
    /// The paper's Algorithm 1 moves every rule that the aggregation overlaps, and widens the aggregation to match.
    /// Ours must stay one port's, so a rule that reaches beyond it is copied and stays.
    /// </summary>
    private CoverSet FindCover(Template template)
    {
        var (ingress, slice) = template;
        var rules = RulesByPort(ingress.Switch);
        var fromAnyPort = rules[null].Where(rule => !rule.Treatment.Outputs.Contains(ingress.Port));
        var met = rules[ingress.Port]
            .Concat(fromAnyPort)
            .Where(rule => slice.Overlaps(rule.Match))
            .ToLookup(ServesTemplateAlone);
        var arrivals = _arrivals.At(ingress).Where(arrival => slice.Holds(arrival.EthDst));
        return new CoverSet(Moved: [.. met[true]], Shared: [.. met[false]], [.. arrivals]);

        bool ServesTemplateAlone(Rule rule) =>
            slice.Covers(rule.Match) && PortsOf(ingress.Switch, rule).Length == 1 && IsForUntaggedOnly(rule.Match);
    }

    /// <summary>
    /// The rules that untagged packets may meet, by port; under null, those that they may meet from any.
    /// </summary>
    private ILookup<uint?, Rule> RulesByPort(int @switch) => _rulesByPort[@switch] ??= SortByPort(@switch);

    private ILookup<uint?, Rule> SortByPort(int @switch)
    {
        var pairs =
            from rule in Rules[@switch]
            where MayMeetUntagged(rule.Match)
            from port in PortsOf(@switch, rule).Cast<uint?>().DefaultIfEmpty()
            select (Rule: rule, Port: port);
        return pairs.ToLookup(pair => pair.Port, pair => pair.Rule);
    }

    // A route serves sources that no walk stands for, so only a rule that names its source can be tied to the ports
    // where it was met.
    private uint[] PortsOf(int @switch, Rule rule)
    {
        if (rule.Match.InPort is { } port)
        {
            return [port];
        }

        return rule.Match.NamesBothHosts ? _arrivals.PortsOf(@switch, rule) : [];
    }

    private bool MayMeetUntagged(Match match)
    {
        var isForTaggedHost =
            _problem.Hosts.DestinationOf(match) is { } host && _problem.Network.Hosts[host].Vlan is not null;
        return match.Value.Vlan == 0 && !isForTaggedHost;
    }

    private bool IsForUntaggedOnly(Match match) =>
        _problem.Hosts.DestinationOf(match) is not null || _problem.Network.Hosts.All(host => host.Vlan is null);
}
