using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Strategies.Paths;
using NorthboundTE.Strategies.Problems;
using NorthboundTE.Strategies.State.Delegations;

namespace NorthboundTE.Strategies.Passes.Delegation.Surveying;

/// <summary>
/// Decides what becomes of a detour's packets that meet no copy. The reactive app writes its rule for the port that a
/// packet was reported from, and never sends a packet back through that port. So a miss is best handed back unmarked,
/// unless it is bound for the remote switch.
/// <para>
/// Unknown unicast, for a host that we do not know, gets flooded. A flood that starts from the cable's port also leaves
/// by the port that the packet came from. Two switches that do so would keep it alive between them, so only one may
/// admit it.
/// </para>
/// </summary>
internal sealed class Misses(Problem problem, RuleSet rules)
{
    private readonly Network _network = problem.Network;
    private readonly HashSet<(int Host, uint? InPort)>?[] _routes = new HashSet<(int, uint?)>[rules.SwitchCount];

    /// <summary>
    /// The most backflow rules that misses need on a switch: one to pass a packet on, and one to report it.
    /// </summary>
    public int Backflows => HasController ? 2 : 0;

    /// <summary>Whether a reactive app forwards what is reported.</summary>
    public bool HasController => problem.ReportsNewFlows || problem.Snapshot.Reactive;

    /// <param name="canHandBack">No detour starts where this one returns.</param>
    /// <param name="admitsUnknownUnicast">The origin is the one switch that may.</param>
    public IEnumerable<MissRule> On(Detour detour, bool canHandBack, bool admitsUnknownUnicast)
    {
        var withoutHandBack = HasController ? Miss.ReportAtOrigin : Miss.Drop;
        var usual = canHandBack ? Miss.HandBack : withoutHandBack;
        var forAllOthers = admitsUnknownUnicast || !MayReflectFloods(detour) ? usual : Miss.Drop;
        foreach (var host in UnroutedHosts(detour.Template))
        {
            var miss = SpecialMiss(detour, host) ?? usual;
            if (miss != forAllOthers)
            {
                yield return new MissRule(problem.Hosts.To(host), miss);
            }
        }

        yield return new MissRule(Match.Any, forAllOthers);
    }

    /// <summary>
    /// The most rules that <see cref="On"/> can give: a detour that cannot hand back has fewer exceptions to make.
    /// </summary>
    public int MostOn(Detour detour, bool admitsUnknownUnicast) =>
        On(detour, canHandBack: true, admitsUnknownUnicast).Count();

    private bool MayReflectFloods(Detour detour)
    {
        var ingress = detour.Template.Ingress;
        if (detour.Cable.Near == ingress || _network.LinkAt(ingress) == Graph.None)
        {
            return false;
        }

        var table = problem.Snapshot.Tables[detour.Origin];
        return HasController || table.Any(entry => entry is { Owner: Owner.Fallback, Rule.Treatment.Drops: false });
    }

    /// <summary>The hosts whose new flows may come this way, and find no route.</summary>
    private IEnumerable<int> UnroutedHosts(Template template)
    {
        if (!HasController)
        {
            yield break;
        }

        var upstream = Cable.At(_network, template.Ingress);
        foreach (var (index, host) in _network.Hosts.Index())
        {
            var isInTemplate = host.Vlan is null && template.Slice.Holds(host.Mac) && host.Location != template.Ingress;
            var mayComeThisWay = upstream is not { } cable || _network.LeadsTowards(cable.Back, host.Location.Switch);
            if (isInTemplate && mayComeThisWay && !HasRoute(template.Ingress, index))
            {
                yield return index;
            }
        }
    }

    private Miss? SpecialMiss(Detour detour, int host)
    {
        if (IsOnlyShortestWay(detour.Cable, host))
        {
            return HasRoute(detour.Cable.Far, host) ? Miss.ReportAtRemote : Miss.PassOn;
        }

        // A route for the cable's port alone would carry the packet off unseen.
        return HasRoute(detour.Cable.Near, host) ? Miss.ReportAtOrigin : null;
    }

    private bool IsOnlyShortestWay(Cable cable, int host)
    {
        foreach (var link in _network.LinksFrom(cable.Near.Switch))
        {
            if (_network.LeadsTowards(link, _network.SwitchOf(host)) != (link == cable.Out))
            {
                return false;
            }
        }

        return true;
    }

    private bool HasRoute(SwitchPort port, int host)
    {
        var routes = RoutesOn(port.Switch);
        return routes.Contains((host, null)) || routes.Contains((host, port.Port));
    }

    private HashSet<(int Host, uint? InPort)> RoutesOn(int @switch) => _routes[@switch] ??= [.. FindRoutesOn(@switch)];

    // A tunnel's entry rule for all of a host's traffic is a route too.
    private IEnumerable<(int Host, uint? InPort)> FindRoutesOn(int @switch)
    {
        foreach (var rule in rules[@switch])
        {
            var match = rule.Match;
            if (rule.Purpose() == RulePurpose.MergedRoute)
            {
                foreach (var member in problem.Codec.HostsIn(match))
                {
                    yield return (member, match.InPort);
                }
            }
            else if (problem.Hosts.DestinationOf(match) is { } host && problem.Codec.MatchesAllFor(host, match))
            {
                yield return (host, match.InPort);
            }
        }
    }
}
