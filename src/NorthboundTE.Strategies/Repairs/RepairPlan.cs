using NorthboundTE.Core;
using NorthboundTE.Core.Plans;
using NorthboundTE.Core.Settings;
using NorthboundTE.Core.Staging;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Core.Verification;
using NorthboundTE.Strategies.Problems;

namespace NorthboundTE.Strategies.Repairs;

/// <summary>
/// The plan of last resort, for when our rules lose traffic and no full plan can be had. A full plan must leave nothing
/// wrong; this one must only save some traffic and harm none, so no fault elsewhere can stand in its way.
/// </summary>
internal sealed class RepairPlan
{
    private readonly Snapshot _given;
    private readonly Snapshot _start;
    private readonly Demands _demands;
    private readonly PlanSettings _settings;
    private readonly LossCheck _check;

    public RepairPlan(Snapshot snapshot, Demands demands, PlanSettings settings)
    {
        _given = snapshot;
        _start = ReadOnlySwitches.Mark(snapshot);
        _demands = demands;

        var nobodyToReportTo = snapshot is { Live: true, Reactive: false };
        var newFlows = nobodyToReportTo ? NewFlows.Forward : settings.NewFlowsOn(snapshot);
        _settings = Absences.AllowingAll(settings) with { NewFlows = newFlows };
        _check = new LossCheck(_start, demands, _settings);
    }

    public Plan? Find(string obstacle)
    {
        var hosts = _check.HostsLosingTraffic(_start);
        if (hosts.Length == 0 || (Mend(_start, hosts) ?? MendOneByOne(hosts)) is not { } repair)
        {
            return null;
        }

        var desired = _given with { Tables = repair.Result.Tables };
        var before = Verifier.Measure(_given, _demands);
        var after = Verifier.Measure(desired, _demands);
        return new Plan(_settings, _demands, _given, desired, before, after, repair.Stages)
        {
            RepairOnly = true,
            Warnings =
            [
                .. _given.Warnings,
                .. _demands.Warnings,
                $"this plan only repairs the traffic that our rules lose, as there is no full plan: {obstacle}",
                .. StillLost(repair.Result),
            ],
        };
    }

    /// <summary>Null if no safe change saves any traffic to these hosts.</summary>
    private Repair? Mend(Snapshot from, int[] hosts) =>
        new RouteMender(from, _settings, _check).Mend(hosts) is { } result ? Staged(from, result) : null;

    // One host whose traffic cannot be saved without harm must not hold up the others.
    private Repair? MendOneByOne(int[] hosts)
    {
        var result = _start;
        var stages = new List<Stage>();
        foreach (var host in hosts)
        {
            if (Mend(result, [host]) is { } repair)
            {
                result = repair.Result;
                stages.AddRange(repair.Stages);
            }
        }

        return stages.Count == 0 ? null : Staged(_start, result) ?? new Repair(result, stages);
    }

    private Repair? Staged(Snapshot from, Snapshot to)
    {
        try
        {
            return new Repair(to, Stager.Order(from, to, _demands, _settings));
        }
        catch (RefusalException)
        {
            return null;
        }
    }

    private IEnumerable<string> StillLost(Snapshot result)
    {
        if (_check.HostsLosingTraffic(result) is [var first, ..] hosts)
        {
            var destinations = Phrases.Some(hosts.Length, "host", _given.Network.Hosts[first].Name);
            yield return $"traffic to {destinations} is still lost: "
                + "no path with room leads there that keeps to the waypoints and to other apps' rules";
        }
    }

    private sealed record Repair(Snapshot Result, IReadOnlyList<Stage> Stages);
}
