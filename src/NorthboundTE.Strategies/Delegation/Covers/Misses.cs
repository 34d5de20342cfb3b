using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Strategies.Delegation.Detours;

namespace NorthboundTE.Strategies.Delegation.Covers;

/// <summary>
/// Decides what becomes of a detour's packets that meet no copy. The reactive app writes its rule for the port that a packet was reported
/// from, and never sends a packet back through that port. So a miss is best handed back unmarked, unless it is bound for the remote switch.
/// <para>
/// A stranger is a host that we do not know. Its packets get flooded, and a flood that starts from the cable's port also leaves by the
/// port that the packet came from. Two switches that do so would keep it alive between them, so only one may admit strangers.
/// </para>
/// </summary>
internal sealed class Misses(Problem problem, RuleSet rules)
{
    private readonly Network _network = problem.Network;
    private readonly Dictionary<int, HashSet<(int Host, uint? Port)>> _routes = [];

    /// <summary>The most backflow rules that misses need on a switch.</summary>
    public int Backflows => HasController ? 2 : 0;

    /// <summary>Whether a reactive app forwards what is reported.</summary>
    public bool HasController => problem.ReportsNewFlows || problem.Snapshot.Reactive;

    /// <param name="canHandBack">No detour starts where this one returns.</param>
    /// <param name="admitsStrangers">The origin is the one switch that may.</param>
    public IEnumerable<(Match Packets, Miss Miss)> On(Detour detour, bool canHandBack, bool admitsStrangers)
    {
        var usual =
            canHandBack ? Miss.HandBack
            : HasController ? Miss.ReportAtOrigin
            : Miss.Drop;
        var otherwise = admitsStrangers || !MayReflectFloods(detour) ? usual : Miss.Drop;
        return Unrouted(detour.Template)
            .Select(host => (Packets: problem.Hosts.To(host), Miss: Special(detour, host) ?? usual))
            .Where(exception => exception.Miss != otherwise)
            .Append((Match.Any, otherwise));
    }

    /// <summary>The most rules that <see cref="On"/> can give: a detour that cannot hand back has fewer exceptions to make.</summary>
    public int MostOn(Detour detour, bool admitsStrangers) => On(detour, canHandBack: true, admitsStrangers).Count();

    private bool MayReflectFloods(Detour detour) =>
        detour.Cable.Near != detour.Template.Ingress
        && _network.LinkAt(detour.Template.Ingress) >= 0
        && (
            HasController
            || problem
                .Snapshot.Tables[detour.Origin]
                .Any(entry => entry is { Owner: Owner.Fallback, Rule.Treatment.Drops: false })
        );

    /// <summary>The hosts whose new flows may come this way, and find no route.</summary>
    private IEnumerable<int> Unrouted(Template template)
    {
        var upstream = Cable.At(_network, template.Ingress);
        return Enumerable
            .Range(0, HasController ? _network.Hosts.Count : 0)
            .Where(host =>
                _network.Hosts[host] is { Vlan: null, Mac: var mac, Location: var home }
                && template.Slice.Holds(mac)
                && home != template.Ingress
                && (upstream is not { } cable || _network.LeadsTowards(cable.Back, home.Switch))
                && !HasRoute(template.Ingress, host)
            );
    }

    private Miss? Special(Detour detour, int host)
    {
        if (IsOnlyWay(detour.Cable, host))
        {
            return HasRoute(detour.Cable.Far, host) ? Miss.ReportAtRemote : Miss.PassOn;
        }

        // A route for the cable's port alone would carry it off unseen.
        return HasRoute(detour.Cable.Near, host) ? Miss.ReportAtOrigin : null;
    }

    private bool IsOnlyWay(Cable cable, int host)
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
        var routes = _routes.GetValueOrDefault(port.Switch) ?? (_routes[port.Switch] = [.. RoutesOn(port.Switch)]);
        return routes.Contains((host, null)) || routes.Contains((host, port.Port));
    }

    private IEnumerable<(int Host, uint? Port)> RoutesOn(int at)
    {
        foreach (var match in rules[at].Select(rule => rule.Match).Where(match => !match.NamesBothHosts))
        {
            if (problem.Hosts.DestinationOf(match) is { } host && match.WithoutInPort().Equals(problem.Hosts.To(host)))
            {
                yield return (host, match.InPort);
            }
        }
    }
}
