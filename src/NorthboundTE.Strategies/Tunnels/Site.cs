using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Verification;
using NorthboundTE.Strategies.Routing;

namespace NorthboundTE.Strategies.Tunnels;

/// <summary>What every solver starts from: the traffic in bundles, which of them a tunnel may take, and what is installed.</summary>
internal sealed class Site
{
    private readonly Headroom _headroom;

    /// <inheritdoc cref="Bundle.Of" path="/param"/>
    public Site(Workload workload, Func<int, bool>? goesAlone)
    {
        (Problem, Graph, Installed) = (workload.Problem, workload.Graph, new InstalledTunnels(workload));

        // Flows behind a rule that names none are out of sight, but not gone.
        var unseen = Problem.HasHiddenTraffic ? Installed.Aggregated() : Array.Empty<SwitchPort>().ToLookup(_ => 0);
        var all = Bundle.Of(workload, unseen, goesAlone);
        var policies = new Policies(Problem.Snapshot);
        LoneIntercept = FindLoneIntercept(policies);
        Guarded =
        [
            .. Problem.Destinations.Where(host =>
                Problem.FixedTrees[host] is not null
                || IsKnownByMac(host)
                || workload
                    .FlowsTo[host]
                    .Any(flow => Problem.FixedPaths[flow] is not null && !Bundle.IsHidden(workload, flow))
            ),
        ];
        Frozen = new FrozenRoutes(
            workload,
            Installed,
            all.GroupBy(bundle => bundle.Destination)
                .Where(host => Guarded.Contains(host.Key) && !IsKnownByMac(host.Key))
        );
        Bundles = [.. all.Where(bundle => !Frozen.Destinations.Contains(bundle.Destination))];

        var (finder, free) = (new PathFinder(Graph), new double[Graph.LinkCount]);
        var joined = Bundles
            .Select(bundle => bundle.Egress)
            .Distinct()
            .ToDictionary(
                egress => egress,
                egress => finder.DistancesTo(egress, free).Select(double.IsFinite).ToArray()
            );
        Eligible =
        [
            .. Bundles.Where(bundle =>
                bundle.Ingress != bundle.Egress
                && joined[bundle.Egress][bundle.Ingress]
                && !Guarded.Contains(bundle.Destination)
                && Installed.ExitOf(bundle.Destination) is not null
            ),
        ];

        Shortest = TreeBuilder.Build(workload, new Recollection(workload), TreeShape.Shortest);
        _headroom = new Headroom(Graph, Problem.Settings.Tunnels.Ceiling, Problem.Background);
        Frozen.Traffic.ForEach(traffic => _headroom.Add(traffic.Path, traffic.Rate));

        // A tag would hide the host's frames from such a rule, so even installed tunnels must go.
        bool IsKnownByMac(int host) =>
            LoneIntercept is not null || policies.To(host).Any(policy => policy.Match.Mask.EthDst != default);
    }

    public Problem Problem { get; }

    public Graph Graph { get; }

    public InstalledTunnels Installed { get; }

    /// <summary>The hosts whose traffic another app's rule holds to a path, or knows by the very address that a tag would hide.</summary>
    public HashSet<int> Guarded { get; }

    /// <summary>An intercept that some hosts' switches lack. In a tunnel, it would hand the controller tagged frames.</summary>
    public Policy? LoneIntercept { get; }

    public FrozenRoutes Frozen { get; }

    /// <summary>All but the frozen ones.</summary>
    public Bundle[] Bundles { get; }

    /// <summary>The bundles that a tunnel may take.</summary>
    public Bundle[] Eligible { get; }

    /// <summary>The way of traffic that takes no tunnel: the installed shortest paths, or lightly loaded ones.</summary>
    public Routes Shortest { get; }

    public int[] PlainPath(Bundle bundle) =>
        bundle.Flows is [var flow, ..] ? Shortest.PathOf(flow) : Shortest.TreePath(bundle.Destination, bundle.Ingress);

    /// <summary>A fresh copy, with the load that no bundle accounts for.</summary>
    public Headroom Headroom() => _headroom.Copy();

    private Policy? FindLoneIntercept(Policies policies)
    {
        var hostSwitches = Problem.Network.Hosts.Select(host => host.Location.Switch).ToHashSet();
        return policies
            .Intercepts.GroupBy(intercept => intercept.Match)
            .FirstOrDefault(same => !hostSwitches.IsSubsetOf(same.Select(intercept => intercept.Switch)))
            ?.First();
    }
}
