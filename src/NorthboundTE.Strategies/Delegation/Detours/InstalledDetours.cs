using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Traffic;

namespace NorthboundTE.Strategies.Delegation.Detours;

/// <summary>The paper's history, read back from the rules on the switches. It needs no setting, so a changed VLAN range hides nothing.</summary>
internal sealed class InstalledDetours
{
    private readonly Network _network;
    private readonly RuleSet _ours;
    private readonly Dictionary<Marker, Detour> _detours = [];
    private readonly Dictionary<Marker, Backflow> _backflows = [];

    public InstalledDetours(Network network, RuleSet ours)
    {
        (_network, _ours) = (network, ours);
        foreach (var (at, rule) in ours.All.Where(pair => DetourPriorities.IsOfDetour(pair.Rule)))
        {
            if (
                rule is { Match.InPort: { } port, Treatment.Actions: [PushVlan, SetVlan mark, Output exit] }
                && Cable.At(network, new SwitchPort(at, exit.Port == ReservedPort.InPort ? port : exit.Port))
                    is { } cable
            )
            {
                _detours[new Marker(cable.Far.Switch, mark.Id)] = new Detour(
                    Template.Of(new SwitchPort(at, port), rule.Match),
                    cable
                );
            }
            else if (rule is { Priority: >= DetourPriorities.Backflow, Treatment.Actions: [PopVlan, Output output] })
            {
                _backflows[Marker.MatchedBy(at, rule.Match)] = new Backflow(at, rule.Priority, output.Port);
            }
        }
    }

    /// <summary>The detours whose cable is still there, by the marker that their packets carry to the remote switch.</summary>
    public IReadOnlyDictionary<Marker, Detour> Detours => _detours;

    public IReadOnlyDictionary<Marker, Backflow> Backflows => _backflows;

    /// <summary>Our rules with every copy back at its origin. Copies that no detour reaches are left out.</summary>
    public RuleSet Undone()
    {
        var (rules, hosts) = (_ours.Where((_, rule) => !DetourPriorities.IsOfDetour(rule)), new HostMatches(_network));
        var present = _detours
            .Values.Select(detour => detour.Origin)
            .Distinct()
            .ToDictionary(at => at, at => rules[at].Select(rule => rule.Key).ToHashSet());
        foreach (var (at, copy) in _ours.All.Where(pair => DetourPriorities.IsOfDetour(pair.Rule)))
        {
            if (
                _detours.TryGetValue(Marker.MatchedBy(at, copy.Match), out var detour)
                && Original(copy, detour, hosts) is { } rule
                && present[detour.Origin].Add(rule.Key)
            )
            {
                rules.Add(detour.Origin, rule);
            }
        }

        return rules;
    }

    private Rule? Original(Rule copy, Detour detour, HostMatches hosts)
    {
        if (
            copy.Treatment.Actions is not [.. var rewrites, SetVlan decision, Output]
            || !_backflows.TryGetValue(new Marker(detour.Origin, decision.Id), out var backflow)
            || backflow.Priority != DetourPriorities.Backflow
        )
        {
            return null;
        }

        // The marker has taken the place of "no tag", which a rule names only where hosts share an address.
        var match = copy.Match.WithVlan(null);
        if (hosts.DestinationOf(match) is not { } host || hosts.To(host).Mask.Vlan == 0)
        {
            match = new Match(match.Value, match.Mask with { Vlan = 0 });
        }

        var ingress = detour.Template.Ingress.Port;
        var exit = backflow.Port == ReservedPort.InPort ? detour.Cable.Near.Port : backflow.Port;
        return new Rule(
            copy.Priority - DetourPriorities.CopyAbove,
            match.InPort is null ? match : match.WithInPort(ingress),
            new Treatment([.. rewrites, new Output(exit == ingress ? ReservedPort.InPort : exit)])
        );
    }
}
