using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Strategies.Codec.Backups;
using NorthboundTE.Strategies.State.Delegations;

namespace NorthboundTE.Strategies.Codec.Delegations;

/// <summary>
/// The last run's delegations, read back from its rules. It needs no setting, so a changed VLAN range hides nothing.
/// </summary>
internal sealed class InstalledDelegations
{
    private readonly Network _network;
    private readonly (int Switch, Rule Rule)[] _rules;
    private readonly Dictionary<Marker, Detour> _detours = [];
    private readonly Dictionary<Marker, Backflow> _backflows = [];

    public InstalledDelegations(Network network, RuleSet ours)
    {
        _network = network;
        _rules = [.. InstalledBackups.Undo(ours.Where((_, rule) => rule.IsOfDelegation())).All];
        foreach (var (@switch, rule) in _rules)
        {
            if (rule is { Match.InPort: { } inPort, Treatment.Actions: [PushVlan, SetVlan mark, Output exit] })
            {
                ReadAggregation(new SwitchPort(@switch, inPort), rule.Match, mark, exit);
            }
            else if (rule is { Priority: >= Priorities.Backflow, Treatment.Actions: [PopVlan, Output output] })
            {
                _backflows[Marker.MatchedBy(@switch, rule)] = new Backflow(@switch, rule.Priority, output.Port);
            }
        }
    }

    /// <summary>
    /// The detours whose cable is still there, by the marker that their packets carry to the remote switch.
    /// </summary>
    public IReadOnlyDictionary<Marker, Detour> Detours => _detours;

    public IReadOnlyDictionary<Marker, Backflow> Backflows => _backflows;

    /// <summary>The markers that some rule sets or matches.</summary>
    public IEnumerable<Marker> MarkersInUse =>
        _rules.Select(held => Marker.MatchedBy(held.Switch, held.Rule)).Concat(_detours.Keys);

    /// <summary>Our rules with every copy back at its origin. Copies that no detour reaches are left out.</summary>
    public static RuleSet Undo(Network network, RuleSet ours)
    {
        var installed = new InstalledDelegations(network, ours);
        if (installed._rules.Length == 0)
        {
            return ours;
        }

        var rules = ours.Where((_, rule) => !rule.IsOfDelegation());
        var present = rules.All.Select(held => (held.Switch, held.Rule.Key)).ToHashSet();
        foreach (var (origin, rule) in installed.Originals())
        {
            if (present.Add((origin, rule.Key)))
            {
                rules.Add(origin, rule);
            }
        }

        return rules;
    }

    private void ReadAggregation(SwitchPort ingress, Match packets, SetVlan mark, Output exit)
    {
        var near = exit.Port == ReservedPort.InPort ? ingress : ingress with { Port = exit.Port };
        if (Cable.At(_network, near) is { } cable)
        {
            _detours[new Marker(cable.Far.Switch, mark.Id)] = new Detour(Template.Of(ingress, packets), cable);
        }
    }

    private IEnumerable<(int Origin, Rule Rule)> Originals()
    {
        var hosts = new HostMatches(_network);
        foreach (var (@switch, copy) in _rules)
        {
            if (
                _detours.TryGetValue(Marker.MatchedBy(@switch, copy), out var detour)
                && OriginalOf(copy, detour, hosts) is { } original
            )
            {
                yield return (detour.Origin, original);
            }
        }
    }

    private Rule? OriginalOf(Rule copy, Detour detour, HostMatches hosts)
    {
        if (copy.Treatment.Actions is not [.. var rewrites, SetVlan decision, Output])
        {
            return null;
        }

        var isKnown = _backflows.TryGetValue(new Marker(detour.Origin, decision.Id), out var backflow);
        if (!isKnown || backflow.Priority != Priorities.Backflow)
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
        if (match.InPort is not null)
        {
            match = match.WithInPort(ingress);
        }

        var exit = backflow.Port == ReservedPort.InPort ? detour.Cable.Near.Port : backflow.Port;
        var output = new Output(exit == ingress ? ReservedPort.InPort : exit);
        return new Rule(copy.Priority - Priorities.CopyOffset, match, new Treatment([.. rewrites, output]));
    }
}
