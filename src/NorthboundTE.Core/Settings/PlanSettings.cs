using NorthboundTE.Core.Networks;

namespace NorthboundTE.Core.Settings;

/// <summary>Everything that shapes a plan, apart from the network and its traffic. Each default stands here once.</summary>
public sealed record PlanSettings
{
    public const double DefaultLiveReserve = 0.05;

    public string Strategy { get; init; } = "hifi";

    public SolverChoice Solver { get; init; }

    public NewFlows NewFlows { get; init; }

    /// <summary>Installed routes move only if the busiest link's utilisation falls by this much (1 = full).</summary>
    public double MinGain { get; init; } = 0.01;

    /// <summary>The share of each table left to the reactive app: <see cref="DefaultLiveReserve"/> on a live controller, none offline.</summary>
    public double? Reserve { get; init; }

    /// <summary>Leave out stated demands that no path can carry, instead of refusing to plan. Measured flows are always left out so.</summary>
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

    /// <summary>The mode, with <see cref="NewFlows.Auto"/> settled.</summary>
    public NewFlows NewFlowsOn(Snapshot snapshot) =>
        NewFlows != NewFlows.Auto ? NewFlows
        : snapshot.Reactive ? NewFlows.Report
        : NewFlows.Forward;
}

public enum SolverChoice
{
    Default,

    /// <summary>The algorithm as published.</summary>
    Paper,

    /// <summary>The paper's integer program, for small cases.</summary>
    Exact,
}

/// <summary>What becomes of a flow that we do not know yet.</summary>
public enum NewFlows
{
    /// <summary><see cref="Report"/> where a reactive app is active, else <see cref="Forward"/>.</summary>
    Auto,

    /// <summary>It meets a gap in the default routes and reaches the reactive app, from whose rule the next run learns of it.</summary>
    Report,

    /// <summary>Complete default routes deliver it at once, unseen.</summary>
    Forward,
}

/// <summary>Traffic that must pass the switch named <paramref name="Via"/>.</summary>
public sealed record Waypoint(TrafficSelector Traffic, string Via)
{
    /// <summary>Stands for the index of a switch that is not online. No packet passes it.</summary>
    public const int Offline = -1;

    /// <summary>While no path leads through the switch, its traffic is dropped, and the plan is not refused.</summary>
    public bool MayBeDown { get; init; }

    /// <exception cref="InputException">It names a host or switch that this network lacks.</exception>
    public (SelectedTraffic Traffic, int Via) In(Network network)
    {
        var traffic = Traffic.In(network);
        if (network.FindSwitch(Via) is { } via)
        {
            return (traffic, via);
        }

        return MayBeDown
            ? (traffic, Offline)
            : throw new InputException($"the settings name the waypoint '{Via}', but no such switch is online");
    }
}

/// <summary>Bounds, in seconds and as a share from 0 to 1, for a kind of traffic.</summary>
public sealed record TrafficClass(string Name, TrafficSelector Traffic, double? MaxDelay, double? MaxLoss);
