using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Settings;
using NorthboundTE.Core.Traffic;

namespace NorthboundTE.Strategies;

/// <summary>What a strategy is asked, with other apps' rules and the operator's policies already turned into limits.</summary>
internal sealed record Problem
{
    /// <summary>Every app's rules as they stand, and what the controller can do.</summary>
    public required Snapshot Snapshot { get; init; }

    /// <summary><see cref="PlanSettings.NewFlows"/> is never <see cref="NewFlows.Auto"/> here.</summary>
    public required PlanSettings Settings { get; init; }

    public required HostMatches Hosts { get; init; }

    /// <summary>The flows to carry now, with their traffic class's bounds filled in. Each has a path over writable switches.</summary>
    public required IReadOnlyList<Flow> Flows { get; init; }

    /// <summary>For each flow, the links it must take because of a filter or a waypoint; null for most.</summary>
    public required IReadOnlyList<int[]?> FixedPaths { get; init; }

    /// <summary>For each host that may have default routes, the link they must take from each switch because of a filter; null for most.</summary>
    public required IReadOnlyList<int[]?> FixedTrees { get; init; }

    /// <summary>The hosts that we may write rules for. In <see cref="NewFlows.Forward"/> mode each needs default routes from every host.</summary>
    public required IReadOnlyList<int> Destinations { get; init; }

    /// <summary>How many rules each switch has room for.</summary>
    public required IReadOnlyList<int> Room { get; init; }

    /// <summary>The bit/s on each link that is not ours to move.</summary>
    public required IReadOnlyList<double> Background { get; init; }

    /// <summary>The rules of the last run, as the strategy wrote them: delegations are undone.</summary>
    public required RuleSet Installed { get; init; }

    /// <summary>Rules of ours that stand whatever the strategy does. <see cref="Room"/> allows for them.</summary>
    public required RuleSet Reserved { get; init; }

    /// <summary>The flows were found on the network, which may carry more, and their rates are noisy.</summary>
    public bool IsMeasured { get; init; }

    /// <summary>Default routes carry traffic that no flow accounts for, so moving them has effects that we cannot predict.</summary>
    public bool HasHiddenTraffic { get; init; }

    /// <summary>Those of <see cref="Flows"/> that only stand for such traffic. Each is held to its path, if that works.</summary>
    public HashSet<Flow> HiddenPairs { get; init; } = [];

    /// <summary>Flows that start later.</summary>
    public IReadOnlyList<Flow> Forecast { get; init; } = [];

    /// <summary>Signalled when time is up: stop improving, and return the best rules so far.</summary>
    public CancellationToken Hurry { get; init; }

    public Network Network => Snapshot.Network;

    public bool ReportsNewFlows => Settings.NewFlows == NewFlows.Report;

    /// <summary>Whether a strategy may give a host's default routes another shape than they start with.</summary>
    public bool MayReshapeTree(int host) => FixedTrees[host] is null && HiddenPairs.Count == 0;

    /// <summary>The switches whose room these rules exceed, the worst first.</summary>
    public IEnumerable<int> Overfull(RuleSet rules) =>
        Enumerable
            .Range(0, rules.SwitchCount)
            .Where(at => rules[at].Count > Room[at])
            .OrderByDescending(at => rules[at].Count - Room[at]);
}
