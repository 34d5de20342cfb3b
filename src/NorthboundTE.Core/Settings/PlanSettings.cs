namespace NorthboundTE.Core.Settings;

/// <summary>
/// Everything that shapes a plan, apart from the network and its traffic. Each default stands here once.
/// </summary>
public sealed record PlanSettings
{
    public const double DefaultLiveReserve = 0.05;

    public string Strategy { get; init; } = "hifi";

    public SolverChoice Solver { get; init; }

    public NewFlows NewFlows { get; init; }

    /// <summary>Installed routes move only if the busiest link's utilisation falls by this much (1 = full).</summary>
    public double MinGain { get; init; } = 0.01;

    /// <summary>Optional counters yield their entries until no link is above this utilisation (1 = full).</summary>
    public double MaxUtilization { get; init; } = 0.9;

    /// <summary>
    /// Whether routes may be merged by address prefix, where a route for each host leaves too few entries.
    /// </summary>
    public bool MergeRoutes { get; init; } = true;

    /// <summary>How many hops more than its shortest path a known flow may take. Null for any number.</summary>
    public int? MaxExtraHops { get; init; }

    /// <summary>
    /// The share of each table left to the reactive app: <see cref="DefaultLiveReserve"/> on a live controller, none
    /// offline.
    /// </summary>
    public double? Reserve { get; init; }

    /// <summary>
    /// Leave out stated demands that no path can carry, instead of refusing to plan. Measured flows are always left out
    /// so.
    /// </summary>
    public bool AllowPartition { get; init; }

    /// <summary>The flows that must be controlled. Empty means every flow, as far as the tables allow.</summary>
    public IReadOnlyList<TrafficSelector> Control { get; init; } = [];

    public IReadOnlyList<Waypoint> Waypoints { get; init; } = [];

    /// <summary>Bounds for flows that state none of their own. The first class that selects a flow applies.</summary>
    public IReadOnlyList<TrafficClass> Classes { get; init; } = [];

    public TunnelSettings Tunnels { get; init; } = new();

    /// <summary>Lend a full switch its neighbours' spare entries.</summary>
    public bool Delegate { get; init; }

    public DelegationSettings Delegation { get; init; } = new();

    public Protection Protect { get; init; }

    public ProtectionSettings Protection { get; init; } = new();

    /// <summary>The <see cref="Reserve"/>, or its default for this snapshot.</summary>
    public double ReserveOn(Snapshot snapshot) => Reserve ?? (snapshot.Live ? DefaultLiveReserve : 0);

    /// <summary>Whether a plan for this snapshot gives its rules backups.</summary>
    public bool ProtectsOn(Snapshot snapshot) =>
        Protect == Settings.Protection.Links || (Protect == Settings.Protection.Auto && snapshot.Live);

    /// <summary>The mode, with <see cref="NewFlows.Auto"/> settled.</summary>
    public NewFlows NewFlowsOn(Snapshot snapshot)
    {
        if (NewFlows != NewFlows.Auto)
        {
            return NewFlows;
        }

        return snapshot.Reactive ? NewFlows.Report : NewFlows.Forward;
    }
}
