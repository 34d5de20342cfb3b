using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Settings;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Core.Verification;
using NorthboundTE.Strategies.Codec;
using NorthboundTE.Strategies.Codec.Backups;
using NorthboundTE.Strategies.Paths;
using NorthboundTE.Strategies.Problems.Merging;

namespace NorthboundTE.Strategies.Problems;

/// <summary>
/// What the passes are asked, with other apps' rules and the operator's policies already turned into limits.
/// </summary>
internal sealed record Problem
{
    /// <summary>Every app's rules as they stand, and what the controller can do.</summary>
    public required Snapshot Snapshot { get; init; }

    /// <summary><see cref="PlanSettings.NewFlows"/> is never <see cref="NewFlows.Auto"/> here.</summary>
    public required PlanSettings Settings { get; init; }

    public required Graph Graph { get; init; }

    public required RouteCodec Codec { get; init; }

    /// <summary>
    /// The flows to carry now, with their class's bounds filled in. Each has a path over writable switches.
    /// </summary>
    public required IReadOnlyList<Flow> Flows { get; init; }

    /// <summary>
    /// For each flow, the links that another app's rule or hidden traffic holds it to; null for most.
    /// </summary>
    public required IReadOnlyList<int[]?> FixedPaths { get; init; }

    /// <summary>
    /// For each host, the link that another app's rule holds each switch's default route to; null for most.
    /// </summary>
    public required IReadOnlyList<int[]?> FixedTrees { get; init; }

    /// <summary>
    /// The hosts that we may write rules for. In <see cref="NewFlows.Forward"/> mode each needs default routes from
    /// every host.
    /// </summary>
    public required IReadOnlyList<int> Destinations { get; init; }

    /// <summary>
    /// The hosts that share their routes. Only the leader of each block is among the <see cref="Destinations"/>.
    /// </summary>
    public HostBlocks Blocks { get; init; } = HostBlocks.None;

    /// <summary>How many rules each switch has room for.</summary>
    public required IReadOnlyList<int> Room { get; init; }

    /// <summary>The bit/s on each link that is not ours to move.</summary>
    public required IReadOnlyList<double> Background { get; init; }

    /// <summary>The rules that the last run's passes chose, with any delegation taken back.</summary>
    public required InstalledRules Installed { get; init; }

    /// <summary>The last run's backups, which <see cref="Installed"/> leaves out.</summary>
    public required InstalledBackups InstalledBackups { get; init; }

    /// <summary>Rules of ours that stand whatever the passes do. <see cref="Room"/> allows for them.</summary>
    public required PinnedPathRules Reserved { get; init; }

    /// <summary>The known flows that get no rules of ours.</summary>
    public required UnmanagedFlows Unmanaged { get; init; }

    /// <summary>The flows were found on the network, which may carry more, and their rates are noisy.</summary>
    public bool IsMeasured { get; init; }

    /// <summary>Default routes carry traffic that no flow accounts for, so moving them has unknown effects.</summary>
    public bool HasHiddenTraffic { get; init; }

    /// <summary>
    /// Those of <see cref="Flows"/> that only stand for such traffic. Each is held to its path, if that works.
    /// </summary>
    public HashSet<Flow> HiddenPairs { get; init; } = [];

    /// <summary>Flows that start later.</summary>
    public IReadOnlyList<Flow> Forecast { get; init; } = [];

    /// <summary>About waypoints that are down, and traffic that other apps' rules hold in place.</summary>
    public IReadOnlyList<string> Warnings { get; init; } = [];

    /// <summary>Signalled when time is up. Passes then stop improving, and return the best state so far.</summary>
    public CancellationToken SoftDeadline { get; init; }

    public bool IsOutOfTime => SoftDeadline.IsCancellationRequested;

    public Network Network => Snapshot.Network;

    public HostMatches Hosts => Codec.Hosts;

    public bool ReportsNewFlows => Settings.NewFlows == NewFlows.Report;

    /// <summary>Whether a pass may give a host's default routes another shape than they start with.</summary>
    public bool MayReshapeTree(int host) => FixedTrees[host] is null && HiddenPairs.Count == 0;

    /// <summary>
    /// Whether a rule that new flows follow may send them over a link. Where they are reported, our rules and the
    /// reactive app's take turns, and cannot loop only if all lead towards the host.
    /// </summary>
    public bool NewFlowsMayTake(int link, int egress) => !ReportsNewFlows || Network.LeadsTowards(link, egress);

    /// <summary>The ports of all hosts that can send to one.</summary>
    public IEnumerable<SwitchPort> SendersTo(int destination)
    {
        for (var source = 0; source < Network.Hosts.Count; source++)
        {
            if (!Hosts.CanTalk(source, destination))
            {
                continue;
            }

            var host = Network.Hosts[source];
            for (var index = 0; index < host.OtherLocations.Count; index++)
            {
                yield return host.OtherLocations[index];
            }

            yield return host.Location;
        }
    }

    /// <summary>Walks packets through these rules of ours, beside all but the reactive app's.</summary>
    public Dataplane DataplaneWith(RuleSet ours)
    {
        var lasting = Snapshot.Tables.Select(table =>
            table.Where(entry => entry.Owner is Owner.Foreign or Owner.Fallback)
        );
        var tables = lasting.Select(
            (others, @switch) => others.Concat(ours[@switch].Select(rule => new FlowEntry(rule, Owner.Ours))).ToArray()
        );
        return new Dataplane(Snapshot with { Tables = [.. tables] });
    }
}
