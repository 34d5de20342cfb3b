using NorthboundTE.Strategies.Paths;
using NorthboundTE.Strategies.State;

namespace NorthboundTE.Strategies.Passes.Shortening;

/// <summary>Moves single flows to the shortest path that has room, in its links and in its tables.</summary>
/// <param name="ceiling">The utilisation that no link may be taken above.</param>
internal sealed class FlowShortening(RoutingState state, double[] lengths, double ceiling, bool countsFlows)
{
    /// <summary>A rule must save this share of a mean link's length.</summary>
    private const double RuleCost = 0.05;

    /// <summary>
    /// Links looked at in all searches, at most. Work, not time, is rationed, so that any machine gives one plan.
    /// </summary>
    private const int MostWork = 20_000_000;

    private readonly Workload _workload = state.Workload;
    private readonly Graph _graph = state.Workload.Graph;

    /// <summary>Otherwise only rerouted flows move, and to no more rules than they have.</summary>
    private readonly bool _mayAddRules = countsFlows && state.UncountedFlows == 0;

    public void Run()
    {
        // Small flows save as much length for less of the room.
        var longest = Detours().OrderByDescending(detour => detour.Excess).Take(MostWork / (_graph.LinkCount + 1));
        foreach (var flow in longest.Select(detour => detour.Flow).OrderBy(flow => _workload.Weight[flow]))
        {
            if (state.Problem.IsOutOfTime)
            {
                break;
            }

            Shorten(flow);
        }
    }

    private IEnumerable<Detour> Detours()
    {
        foreach (var hosts in state.Problem.Destinations.GroupBy(host => _workload.SwitchOf[host]))
        {
            var shortest = _workload.Finder.DistancesTo(hosts.Key, lengths);
            var flows = hosts
                .SelectMany(host => _workload.FlowsTo[host])
                .Where(flow => _mayAddRules || state.Routes.IsRerouted(flow));
            foreach (var flow in flows)
            {
                var excess = LengthOf(state.PathOf(flow)) - shortest[_workload.Ingress[flow]];
                if (excess > RuleCost && IsFreeToMove(flow))
                {
                    yield return new Detour(flow, excess);
                }
            }
        }
    }

    private bool IsFreeToMove(int flow) =>
        _workload.MayMove(flow) && _workload.Installed.PathOf(flow)?.SequenceEqual(state.PathOf(flow)) != true;

    private void Shorten(int flow)
    {
        var placement = state.PlacementOf(flow);
        var present = state.PathOf(flow);
        state.Unplace(flow);
        var shorter = _workload.CheapestWithinBounds(flow, (arrival, link) => CostOfStep(flow, arrival, link));
        state.Set(placement);
        if (shorter is null)
        {
            return;
        }

        var addedRules = state.RulesFor(flow, shorter).Count - state.RulesFor(flow, present).Count;
        var saving = LengthOf(present) - LengthOf(shorter);
        if (saving > RuleCost * Math.Max(addedRules, 1) && (_mayAddRules || addedRules <= 0))
        {
            state.TryMove(flow, shorter, keepCounted: countsFlows);
        }
    }

    private double CostOfStep(int flow, int arrival, int link)
    {
        var @switch = _graph.From[link];
        var needsRule = state.NeedsRule(flow, @switch, arrival, link);
        if (
            _workload.Weight[flow] > state.Ledger.Headroom(link, ceiling)
            || (needsRule && state.Ledger.Spare(@switch) <= 0)
        )
        {
            return double.PositiveInfinity;
        }

        return lengths[link] + (needsRule ? RuleCost : 0);
    }

    private double LengthOf(int[] path)
    {
        var length = 0.0;
        foreach (var link in path)
        {
            length += lengths[link];
        }

        return length;
    }

    /// <summary>A flow whose path is longer than it need be, and by how much.</summary>
    private sealed record Detour(int Flow, double Excess);
}
