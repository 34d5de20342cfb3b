using NorthboundTE.Core.Settings;
using NorthboundTE.Strategies.Codec;
using NorthboundTE.Strategies.Codec.Tunnels;
using NorthboundTE.Strategies.State;
using NorthboundTE.Strategies.State.Tunnels;

namespace NorthboundTE.Strategies.Passes.Tunnels;

/// <summary>
/// Finds tunnels for the bundles that have none, and decides when the installed ones should make way.
/// </summary>
internal sealed class TunnelChoice(TunnelProblem problem, IReadOnlyList<ISolver<BundleProblem, BundleRouting?>> solvers)
{
    /// <summary>Installed tunnels are rebuilt to save rules only if that saves this share of them.</summary>
    private const double LeastSaving = 0.05;

    /// <summary>A smaller fall in utilisation is a rounding error.</summary>
    private const double LeastRelief = 1e-9;

    private readonly Workload _workload = problem.Workload;
    private readonly InstalledTunnels _installed = problem.Installed;
    private readonly Bundle[] _movable = Array.FindAll(problem.Eligible, bundle => !bundle.IsHeldToPath);

    private PlanSettings Settings => _workload.Problem.Settings;

    public RoutingState Choose()
    {
        var kept = InstalledAssignments();
        var held = kept.FindAll(assignment => assignment.Bundle.IsHeldToPath);
        var rebuilt = Extend(held, _movable);

        var notKept = _movable.Except(kept.Select(assignment => assignment.Bundle));
        var unserved = notKept
            .Where(bundle => _installed.TunnelOf(bundle) is not null || !_installed.Delivers(bundle))
            .ToList();
        if (unserved.Count == _movable.Length)
        {
            return rebuilt;
        }

        var mended = Mend(kept, unserved);

        // The last free epoch must not go to a patch, or nothing could be rebuilt again.
        var takesLastEpoch =
            _installed.FreeEpochs is [var last]
            && mended.Tunnels.Assignments.Any(assignment => assignment.Tunnel.Id.Epoch == last);
        return IsWorthMoving(mended, rebuilt, isDue: takesLastEpoch) ? rebuilt : mended;
    }

    /// <summary>Whether the tables can hold a state's rules while the installed ones still carry traffic.</summary>
    private static bool FitsBesideInstalled(RoutingState state)
    {
        var installed = state.Problem.Installed.Rules;
        var both = RuleEncoder.Encode(state);
        var ledger = new Ledger(state.Problem);
        foreach (var @switch in state.Workload.Graph.Switches)
        {
            ledger.AddEntries(@switch, both[@switch].Concat(installed[@switch]).DistinctBy(rule => rule.Key).Count());
        }

        return ledger.Fits;
    }

    private List<TunnelAssignment> InstalledAssignments()
    {
        var assignments = new List<TunnelAssignment>();
        foreach (var bundle in problem.Eligible)
        {
            if (_installed.TunnelOf(bundle) is { } tunnel && bundle.Tolerates(tunnel.Path))
            {
                assignments.Add(new TunnelAssignment(bundle, tunnel));
            }
        }

        return assignments;
    }

    private RoutingState Mend(List<TunnelAssignment> installed, List<Bundle> unserved)
    {
        var joined = JoinInstalled(installed, unserved);
        List<TunnelAssignment> kept = [.. installed, .. joined];
        var mended = Extend(kept, [.. unserved.Except(joined.Select(assignment => assignment.Bundle))]);
        if (problem.Overload(mended) == 0 || Relieved(problem.StateWith(kept)) is not { } relieved)
        {
            return mended;
        }

        return IsWorthMoving(mended, relieved) ? relieved : mended;
    }

    /// <param name="isDue">Whether to move even if that saves no rules.</param>
    private bool IsWorthMoving(RoutingState from, RoutingState to, bool isDue = false)
    {
        if (from.Ledger.Overflow != to.Ledger.Overflow)
        {
            return to.Ledger.Overflow < from.Ledger.Overflow;
        }

        var relief = problem.Overload(from) - problem.Overload(to);
        var relieves = relief >= Math.Max(Settings.MinGain, LeastRelief);
        var savesRules =
            to.Ledger.TotalEntries < (1 - LeastSaving) * from.Ledger.TotalEntries
            && !_workload.Problem.HasHiddenTraffic;
        var isBetter = relieves || ((savesRules || isDue) && relief >= 0);
        return isBetter && FitsBesideInstalled(to);
    }

    /// <summary>A new bundle next to a tunnel to its host needs nothing but an entry rule.</summary>
    private List<TunnelAssignment> JoinInstalled(List<TunnelAssignment> installed, List<Bundle> unserved)
    {
        var joined = new List<TunnelAssignment>();
        if (installed.Count == 0 || unserved.Count == 0)
        {
            return joined;
        }

        var headroom = problem.HeadroomFor(unserved, installed);
        var ids = installed
            .Select(assignment => (Host: assignment.Bundle.Destination, assignment.Tunnel.Id))
            .Distinct();
        var idsByHost = ids.ToLookup(pair => pair.Host, pair => pair.Id);
        foreach (var bundle in unserved)
        {
            var reachable =
                from id in idsByHost[bundle.Destination]
                from link in _workload.Graph.Out[bundle.Ingress]
                select _installed.Follow(link, id, bundle.Destination);
            var usable = reachable
                .OfType<Tunnel>()
                .Where(tunnel => headroom.Admits(tunnel.Path, bundle.Rate) && bundle.Tolerates(tunnel.Path));
            if (usable.MinBy(tunnel => tunnel.Path.Length) is { } shortest)
            {
                joined.Add(new TunnelAssignment(bundle, shortest));
                headroom.Add(shortest.Path, bundle.Rate);
            }
        }

        return joined;
    }

    /// <summary>The best state that keeps some tunnels and routes some bundles anew. All others stay plain.</summary>
    private RoutingState Extend(List<TunnelAssignment> kept, Bundle[] bundles)
    {
        var unextended = kept.Count == 0 ? problem.WithoutTunnels : problem.StateWith(kept);
        if (bundles.Length == 0 || _installed.FreeEpochs.Count == 0)
        {
            return unextended;
        }

        List<RoutingState> candidates = [unextended, Relieved(unextended) ?? unextended];
        var headroom = problem.HeadroomFor(bundles, kept);
        foreach (var solver in solvers)
        {
            if (solver.Solve(new BundleProblem(_workload, headroom.Copy(), bundles)) is not { } routing)
            {
                continue;
            }

            var added = routing.WithIds(_workload.Graph, _installed.FreeEpochs[0]);
            var withAll = problem.StateWith([.. kept, .. added]);
            var worthwhile = new TunnelPruning(problem, withAll).Worthwhile(added, kept);
            candidates.Add(problem.StateWith([.. kept, .. worthwhile]));
            candidates.Add(withAll);
        }

        return candidates.MinBy(state => (state.Ledger.Overflow, problem.Overload(state), state.Ledger.TotalEntries))!;
    }

    /// <summary>
    /// The state with the largest bundles on links above the ceiling moved into tunnels round them, if any can be. The
    /// paper has no such step.
    /// </summary>
    private RoutingState? Relieved(RoutingState state)
    {
        if (problem.Overload(state) == 0 || Settings.Solver == SolverChoice.Paper || _installed.FreeEpochs.Count == 0)
        {
            return null;
        }

        var bypasses = FindBypasses(state);
        if (bypasses.Count == 0)
        {
            return null;
        }

        var staying = state.Tunnels.Assignments.Where(assignment => !bypasses.ContainsKey(assignment.Bundle));
        var moved = new BundleRouting([], bypasses).WithIds(_workload.Graph, _installed.FreeEpochs[0]);
        return problem.StateWith([.. staying, .. moved]);
    }

    private Dictionary<Bundle, int[]> FindBypasses(RoutingState state)
    {
        var headroom = Headroom.Of(state);
        var tunnelPaths = state.Tunnels.Assignments.ToDictionary(
            assignment => assignment.Bundle,
            assignment => assignment.Tunnel.Path
        );
        var bypasses = new Dictionary<Bundle, int[]>();
        foreach (var bundle in _movable.Where(bundle => bundle.Rate > 0).OrderByDescending(bundle => bundle.Rate))
        {
            var path = tunnelPaths.GetValueOrDefault(bundle) ?? problem.PlainPath(bundle);
            if (_workload.Problem.IsOutOfTime || path.All(link => headroom.On(link) >= 0))
            {
                continue;
            }

            headroom.Add(path, -bundle.Rate);
            var bypass = _workload.Finder.Cheapest(bundle.Ingress, bundle.Egress, (_, link) =>
                headroom.Admits(link, bundle.Rate) ? headroom.Price(link) : double.PositiveInfinity
            );
            if (bypass is not null && bundle.Tolerates(bypass))
            {
                bypasses[bundle] = bypass;
                path = bypass;
            }

            headroom.Add(path, bundle.Rate);
        }

        return bypasses;
    }
}
