using NorthboundTE.Core.Verification;
using NorthboundTE.Strategies.Codec.Tunnels;
using NorthboundTE.Strategies.Problems;
using NorthboundTE.Strategies.State;
using NorthboundTE.Strategies.State.Tunnels;

namespace NorthboundTE.Strategies.Passes.Tunnels;

/// <summary>The traffic in bundles, which of them a tunnel may take, and what is installed.</summary>
internal sealed class TunnelProblem
{
    /// <summary>Utilisations that agree to so many digits are the same, but for rounding.</summary>
    private const int UtilizationDigits = 9;

    private readonly Routes _shortest;
    private readonly Policies _policies;
    private RoutingState? _withoutTunnels;

    /// <param name="shortest">The way of traffic that takes no tunnel.</param>
    /// <param name="goesAlone">As for <see cref="Bundling"/>.</param>
    public TunnelProblem(Routes shortest, Func<int, bool>? goesAlone)
    {
        _shortest = shortest;
        Workload = shortest.Workload;
        _policies = new Policies(Problem.Snapshot);
        LoneIntercept = FindLoneIntercept();
        Guarded = [.. Problem.Destinations.Where(host => IsHeldToPaths(host) || IsKnownByMac(host))];

        var all = new Bundling(Workload, goesAlone).All();
        var mayFreeze = all.Where(bundle => Guarded.Contains(bundle.Destination) && !IsKnownByMac(bundle.Destination));
        Frozen = new FrozenTunnels(Workload, mayFreeze);
        Bundles = [.. all.Where(bundle => !Frozen.Destinations.Contains(bundle.Destination))];
        Eligible = FindEligible();
    }

    public Workload Workload { get; }

    public Problem Problem => Workload.Problem;

    public InstalledTunnels Installed => Workload.Installed.Tunnels;

    /// <summary>
    /// The hosts whose traffic another app's rule holds to a path, or knows by the very address that a tag would hide.
    /// </summary>
    public HashSet<int> Guarded { get; }

    /// <summary>
    /// An intercept that some hosts' switches lack. In a tunnel, it would hand the controller tagged frames.
    /// </summary>
    public Policy? LoneIntercept { get; }

    public FrozenTunnels Frozen { get; }

    /// <summary>All but the frozen ones.</summary>
    public Bundle[] Bundles { get; }

    /// <summary>The bundles that a tunnel may take.</summary>
    public Bundle[] Eligible { get; }

    /// <summary>The state in which no bundle takes a tunnel.</summary>
    public RoutingState WithoutTunnels => _withoutTunnels ??= StateWith([]);

    /// <summary>The state in which some bundles take tunnels, and the rest default routes.</summary>
    public RoutingState StateWith(IReadOnlyList<TunnelAssignment> assignments)
    {
        var plain = Bundles.Except(assignments.Select(assignment => assignment.Bundle)).ToArray();
        var ingressesByHost = plain.ToLookup(bundle => bundle.Destination, bundle => bundle.Ingress);
        var state = RoutingState.Placing(
            _shortest,
            host => DefaultRoutes.From(ingressesByHost[host], _shortest.Trees[host], Workload.Graph),
            flows: plain.SelectMany(bundle => bundle.Flows)
        );
        state.AddTunnels(new TunnelLayer([.. assignments], Frozen.Rules, Frozen.Traffic));
        return state;
    }

    /// <summary>How far a state's busiest link is above the ceiling, if it is; 1 is its capacity.</summary>
    public double Overload(RoutingState state)
    {
        var excess = state.Ledger.PeakUtilization - Problem.Settings.Tunnels.Ceiling;
        return Math.Max(0, Math.Round(excess, UtilizationDigits));
    }

    /// <summary>The path of a bundle that takes no tunnel.</summary>
    public int[] PlainPath(Bundle bundle) =>
        bundle.Flows is [var flow, ..]
            ? _shortest.PathOf(flow)
            : _shortest.Trees[bundle.Destination].PathFrom(bundle.Ingress);

    /// <summary>
    /// What the links can take beside some tunnels and all plain traffic, but for the bundles that are to be routed.
    /// </summary>
    public Headroom HeadroomFor(IEnumerable<Bundle> toRoute, IReadOnlyList<TunnelAssignment> kept)
    {
        var ledger = new Ledger(Problem);
        new TunnelLayer(kept, Frozen.Rules, Frozen.Traffic).BookLoad(ledger);
        foreach (var bundle in Bundles.Except(toRoute).Except(kept.Select(assignment => assignment.Bundle)))
        {
            ledger.AddLoad(PlainPath(bundle), bundle.Rate);
        }

        return new Headroom(Problem, ledger);
    }

    private bool IsHeldToPaths(int host)
    {
        return Problem.FixedTrees[host] is not null || Workload.FlowsTo[host].Any(IsHeldByPolicy);

        bool IsHeldByPolicy(int flow) => Problem.FixedPaths[flow] is not null && !Workload.IsHiddenPair(flow);
    }

    // A tag would hide the host's frames from such a rule, so even installed tunnels must go.
    private bool IsKnownByMac(int host) =>
        LoneIntercept is not null || _policies.To(host).Any(policy => policy.Match.Mask.EthDst != default);

    private Policy? FindLoneIntercept()
    {
        var hostSwitches = Workload.SwitchOf.ToHashSet();
        foreach (var alike in _policies.Intercepts.GroupBy(intercept => intercept.Match))
        {
            if (!hostSwitches.IsSubsetOf(alike.Select(intercept => intercept.Switch)))
            {
                return alike.First();
            }
        }

        return null;
    }

    private Bundle[] FindEligible()
    {
        var reaching = Bundles
            .Select(bundle => bundle.Egress)
            .Distinct()
            .ToDictionary(egress => egress, Workload.Finder.Reaching);
        return Array.FindAll(Bundles, IsEligible);

        bool IsEligible(Bundle bundle) =>
            bundle.Ingress != bundle.Egress
            && reaching[bundle.Egress][bundle.Ingress]
            && !Guarded.Contains(bundle.Destination)
            && Installed.ExitOf(bundle.Destination) is not null;
    }
}
