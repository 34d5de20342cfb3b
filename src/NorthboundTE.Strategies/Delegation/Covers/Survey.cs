using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Verification;
using NorthboundTE.Strategies.Delegation.Detours;

namespace NorthboundTE.Strategies.Delegation.Covers;

/// <summary>One period's rules as a strategy wants them, and what delegating any part of them would take. It does not depend on table sizes.</summary>
internal sealed class Survey
{
    private readonly Problem _problem;
    private readonly double _since;
    private readonly Arrivals _arrivals;
    private readonly Obstacles _obstacles;
    private readonly Dictionary<int, ILookup<uint?, Rule>> _rulesByPort = [];
    private readonly Dictionary<Template, CoverSet> _covers = [];
    private readonly Dictionary<(Detour, bool), Footprint?> _footprints = [];

    /// <param name="since">When the period before this one was, in seconds from now.</param>
    public Survey(Problem problem, RuleSet rules, double since = 0)
    {
        var policies = new Policies(problem.Snapshot);
        (_problem, Rules, _since) = (problem, rules, since);
        _arrivals = new Arrivals(problem, rules, policies);
        _obstacles = new Obstacles(problem, policies, _arrivals);
        Misses = new Misses(problem, rules);
    }

    public RuleSet Rules { get; }

    public Misses Misses { get; }

    /// <summary>The bit/s on each link.</summary>
    public IReadOnlyList<double> Load => _arrivals.Load;

    public CoverSet CoverOf(Template template) =>
        _covers.GetValueOrDefault(template) ?? (_covers[template] = Cover(template));

    /// <summary>Null for a detour that is not safe.</summary>
    public Footprint? FootprintOf(Detour detour, bool admitsStrangers) =>
        _footprints.TryGetValue((detour, admitsStrangers), out var known)
            ? known
            : _footprints[(detour, admitsStrangers)] = Measure(detour, admitsStrangers);

    /// <summary>Why a detour is not safe, if it is not.</summary>
    public string? ObstacleTo(Detour detour) => _obstacles.To(detour, CoverOf(detour.Template));

    /// <summary>The ports that have rules of their own.</summary>
    public IEnumerable<SwitchPort> IngressesOf(int @switch) =>
        RulesByPort(@switch).Select(rules => rules.Key).OfType<uint>().Select(port => new SwitchPort(@switch, port));

    /// <summary>The most backflow rules that a switch can need: one for each exit, one to turn a packet back, and those for misses.</summary>
    public int BackflowsOf(int @switch) =>
        Rules[@switch].SelectMany(rule => rule.Treatment.Outputs).Distinct().Count() + 1 + Misses.Backflows;

    private Footprint? Measure(Detour detour, bool admitsStrangers)
    {
        var cover = CoverOf(detour.Template);
        return ObstacleTo(detour) is not null
            ? null
            : new Footprint(
                Freed: cover.Moved.Count - 1,
                Borrowed: cover.Size + Misses.MostOn(detour, admitsStrangers),
                cover.Traffic,
                NewFlows: cover.Arrivals.Count(arrival => arrival.Flow.Terms.Start > _since)
            );
    }

    /// <summary>
    /// The paper's Algorithm 1 moves every rule that the aggregation overlaps, and widens the aggregation to match. Ours must stay
    /// one port's, so a rule that reaches beyond it is copied and stays.
    /// </summary>
    private CoverSet Cover(Template template)
    {
        var (at, port, slice) = (template.Switch, template.Ingress.Port, template.Slice);
        var rules = RulesByPort(at)[port]
            .Concat(RulesByPort(at)[null].Where(rule => !rule.Treatment.Outputs.Contains(port)))
            .Where(rule => slice.Overlaps(rule.Match))
            .ToLookup(rule =>
                slice.Covers(rule.Match) && PortsOf(at, rule).Length == 1 && IsForUntaggedOnly(rule.Match)
            );
        return new CoverSet(
            [.. rules[true]],
            [.. rules[false]],
            [.. _arrivals.At(template.Ingress).Where(arrival => slice.Holds(arrival.EthDst))]
        );
    }

    /// <summary>The rules that untagged packets may meet, by port; under null, those that they may meet from any.</summary>
    private ILookup<uint?, Rule> RulesByPort(int at) =>
        _rulesByPort.GetValueOrDefault(at)
        ?? (
            _rulesByPort[at] = Rules[at]
                .Where(rule =>
                    rule.Match.Value.Vlan == 0
                    && (
                        _problem.Hosts.DestinationOf(rule.Match) is not { } host
                        || _problem.Network.Hosts[host].Vlan is null
                    )
                )
                .SelectMany(
                    rule => PortsOf(at, rule).Cast<uint?>().DefaultIfEmpty(),
                    (rule, port) => (Rule: rule, Port: port)
                )
                .ToLookup(pair => pair.Port, pair => pair.Rule)
        );

    // A route serves sources that no walk stands for, so only a rule that names its source can be tied to the ports where it was met.
    private uint[] PortsOf(int at, Rule rule) =>
        rule.Match.InPort is { } port ? [port]
        : rule.Match.NamesBothHosts ? _arrivals.PortsOf(at, rule)
        : [];

    private bool IsForUntaggedOnly(Match match) =>
        _problem.Hosts.DestinationOf(match) is not null || _problem.Network.Hosts.All(host => host.Vlan is null);
}

/// <summary>What a detour does in one period.</summary>
/// <param name="Freed">Entries at the origin, its aggregation rule deducted.</param>
/// <param name="Borrowed">Entries at the remote switch.</param>
/// <param name="Traffic">The bit/s added to its cable, each way.</param>
/// <param name="NewFlows">Flows that have started since the period before, whose rules go to the remote switch.</param>
internal sealed record Footprint(int Freed, int Borrowed, double Traffic, int NewFlows);
