using NorthboundTE.Core.Rules;
using NorthboundTE.Strategies.State;
using NorthboundTE.Strategies.State.Tunnels;

namespace NorthboundTE.Strategies.Passes.Tunnels;

/// <summary>
/// Finds the hosts that are better off without their new tunnels: default routes take no more rules than the tunnels
/// add, and have room under the ceiling.
/// </summary>
/// <param name="state">With all the tunnels.</param>
internal sealed class TunnelPruning(TunnelProblem problem, RoutingState state)
{
    private readonly Dictionary<(int Switch, Rule Rule), int> _users = CountUsers(state.Tunnels.Assignments);
    private Headroom _headroom = Headroom.Of(state);

    /// <summary>
    /// Those of the added tunnels that are worth their rules. A host that keeps an earlier tunnel keeps all.
    /// </summary>
    public IEnumerable<TunnelAssignment> Worthwhile(TunnelAssignment[] added, IEnumerable<TunnelAssignment> kept)
    {
        var withEarlierTunnels = kept.Select(assignment => assignment.Bundle.Destination).ToHashSet();
        var hosts = added.GroupBy(assignment => assignment.Bundle.Destination).ToList();

        // Each host that goes leaves fewer to share the transit rules, which may tip the balance for another.
        int hostsBefore;
        do
        {
            hostsBefore = hosts.Count;
            foreach (var host in hosts.Where(host => !withEarlierTunnels.Contains(host.Key)).ToArray())
            {
                if (TryWithoutTunnels(host))
                {
                    hosts.Remove(host);
                }
            }
        } while (hosts.Count < hostsBefore);
        return hosts.SelectMany(host => host);
    }

    /// <summary>The number of bundles that pass each transit rule.</summary>
    private static Dictionary<(int Switch, Rule Rule), int> CountUsers(IEnumerable<TunnelAssignment> assignments) =>
        assignments.SelectMany(assignment => assignment.Tunnel.Transit).CountBy(rule => rule).ToDictionary();

    private bool TryWithoutTunnels(IGrouping<int, TunnelAssignment> host)
    {
        const int ExitRules = 1;
        var ownUsers = CountUsers(host);
        var entryRules = host.Count();
        var unsharedTransitRules = ownUsers.Count(rule => _users[rule.Key] == rule.Value);
        var withTunnels = entryRules + unsharedTransitRules + ExitRules + state.EntriesOf(host.Key).Sum();
        if (problem.WithoutTunnels.EntriesOf(host.Key).Sum() > withTunnels)
        {
            return false;
        }

        var after = _headroom.Copy();
        foreach (var (bundle, tunnel) in host)
        {
            after.Add(tunnel.Path, -bundle.Rate);
        }

        foreach (var (bundle, _) in host)
        {
            after.Add(problem.PlainPath(bundle), bundle.Rate);
        }

        var plainLinks = host.SelectMany(assignment => problem.PlainPath(assignment.Bundle));
        if (plainLinks.Any(link => after.On(link) < Math.Min(0, _headroom.On(link))))
        {
            return false;
        }

        _headroom = after;
        foreach (var (rule, users) in ownUsers)
        {
            _users[rule] -= users;
        }

        return true;
    }
}
