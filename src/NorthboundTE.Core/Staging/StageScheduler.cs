using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Plans;
using NorthboundTE.Core.Settings;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Core.Verification;

namespace NorthboundTE.Core.Staging;

/// <summary>Builds the stages from one state of the tables to another, each as large as is safe.</summary>
internal sealed class StageScheduler
{
    /// <summary>
    /// After so many stages cut short by a full table, making room first takes fewer stages than going on.
    /// </summary>
    private const int MaxShortStages = 8;

    private const int NoLimit = int.MaxValue;

    private readonly Snapshot _start;
    private readonly Snapshot _desired;
    private readonly Demands _demands;
    private readonly bool _controllerHelps;
    private readonly Transition _transition;
    private readonly Probes _probes;
    private readonly WildcardDeletes _wildcardDeletes;
    private readonly StageSafetyCheck _safetyCheck;
    private readonly List<Stage> _stages = [];

    public StageScheduler(Snapshot current, Snapshot desired, Demands demands, PlanSettings settings)
    {
        _start = current;
        _desired = desired;
        _demands = demands;
        _controllerHelps = current.Reactive || settings.NewFlowsOn(current) == NewFlows.Report;
        _transition = new Transition(current, desired);
        _probes = new Probes(current, settings);
        _wildcardDeletes = new WildcardDeletes(Network, _transition);
        _safetyCheck = new StageSafetyCheck(Network, _transition, _probes, new FloodTree(current), _controllerHelps);
    }

    private Network Network => _start.Network;

    /// <summary>
    /// Tries the least disruptive means first. Each attempt goes on from the stages of those before it.
    /// </summary>
    /// <exception cref="RefusalException">Changes are left that no stage can take.</exception>
    public List<Stage> Schedule()
    {
        if (TryAdvance(MaxShortStages) || TryViaDefaultRoutes())
        {
            return _stages;
        }

        _safetyCheck.MayRelyOnController = true;
        if (TryAdvance(MaxShortStages) || TryViaDefaultRoutes())
        {
            return _stages;
        }

        throw Refusal();
    }

    private static void SetStatus(List<Slot> slots, StageStatus status)
    {
        foreach (var slot in slots)
        {
            slot.Status = status;
        }
    }

    /// <summary>Adds stages until every slot holds its target.</summary>
    /// <returns>False if no further change is safe, or if full tables have cut too many stages short.</returns>
    private bool TryAdvance(int maxShortStages)
    {
        var due = _transition.DueSlots.ToList();
        if (due.Count == 0)
        {
            return true;
        }

        var affected = FindAffectedProbes();
        var shortStages = 0;
        while (due.Count > 0)
        {
            var room = new TableRoom(Network, _transition);
            var possible = due.FindAll(slot => !room.IsLackingFor(slot) && !_wildcardDeletes.WouldTakeOthers(slot));
            var safe = SafeTogether(possible, affected);
            var stage = room.Admit(safe, due);
            if (stage.Count < safe.Count)
            {
                shortStages++;
            }

            if (stage.Count == 0 || shortStages > maxShortStages)
            {
                return false;
            }

            AddStage(stage);
            due.RemoveAll(slot => !slot.IsDue);
        }

        return true;
    }

    /// <summary>
    /// Breaks a deadlock between flows, or over a full table: the flows involved fall back on the default routes, those
    /// change, and the flows get their own rules again. Each leg goes as far as is safe.
    /// </summary>
    private bool TryViaDefaultRoutes()
    {
        var withdrawn = FlowRulesInvolved();
        foreach (var slot in withdrawn)
        {
            slot.Target = null;
        }

        TryAdvance(NoLimit);

        foreach (var slot in withdrawn)
        {
            slot.Target = slot.Desired;
        }

        return TryAdvance(NoLimit);
    }

    /// <summary>
    /// All rules of the flows that have a change due, and of the flows to a host whose routes have one.
    /// </summary>
    private List<Slot> FlowRulesInvolved()
    {
        var due = _transition.DueSlots.ToList();
        var flows = due.Where(slot => slot.IsFlowRule).Select(slot => slot.Match).ToHashSet();
        var hosts = due.Where(slot => !slot.IsFlowRule).Select(slot => slot.Match.Value.EthDst).ToHashSet();

        return [.. _transition.Slots.Where(IsInvolved)];

        bool IsInvolved(Slot slot) =>
            slot.IsFlowRule
            && Network.Switches[slot.Switch].Writable
            && (flows.Contains(slot.Match) || hosts.Contains(slot.Match.Value.EthDst));
    }

    private List<AffectedProbe> FindAffectedProbes()
    {
        var current = _stages.Count == 0 ? _start : _start with { Tables = _transition.CurrentTables() };
        var finder = new AffectedProbeFinder(current, _desired, _transition, _probes, _controllerHelps);
        return finder.Find(_demands);
    }

    /// <summary>
    /// Those of the candidates that are safe in any subset. If none is left, the ones that were put off only in
    /// combination with another change are tried again by themselves.
    /// </summary>
    private List<Slot> SafeTogether(List<Slot> candidates, List<AffectedProbe> affected)
    {
        while (candidates.Count > 0)
        {
            SetStatus(candidates, StageStatus.Included);
            foreach (var affectedProbe in Concerned(affected, candidates))
            {
                _safetyCheck.Protect(affectedProbe);
            }

            var safe = candidates.FindAll(slot => slot.Status == StageStatus.Included);
            var conflicting = candidates.FindAll(slot => slot.Status == StageStatus.Conflicting);
            SetStatus(candidates, StageStatus.Excluded);
            if (safe.Count > 0 || conflicting.Count == candidates.Count)
            {
                return safe;
            }

            candidates = conflicting;
        }

        return [];
    }

    /// <summary>
    /// The probes that some changes may meet. Checking a probe costs more than looking at a change, but not if probes
    /// are far fewer.
    /// </summary>
    private IEnumerable<AffectedProbe> Concerned(List<AffectedProbe> affected, List<Slot> changes)
    {
        const int ChangesPerCheck = 50;
        if (affected.Count < changes.Count / ChangesPerCheck)
        {
            return affected;
        }

        var scope = new ChangeScope(changes, Network, _probes.Policies);
        return affected.Where(affectedProbe => scope.Concerns(affectedProbe.Probe.Destination));
    }

    private void AddStage(List<Slot> slots)
    {
        var changes = new List<RuleChange>(slots.Count);
        foreach (var slot in slots)
        {
            changes.Add(new RuleChange(Network.Switches[slot.Switch].Id, slot.Current?.Rule, slot.Target?.Rule));
            slot.Current = slot.Target;
        }

        _stages.Add(new Stage(changes));
    }

    private RefusalException Refusal()
    {
        var due = _transition.DueSlots.ToList();
        var firstSwitch = Network.Switches[due[0].Switch];
        if (due.TrueForAll(_wildcardDeletes.WouldTakeOthers))
        {
            return new RefusalException(
                $"{firstSwitch.Name} speaks OpenFlow 1.0, where deleting one of our rules would take narrower ones "
                    + "with it; use OpenFlow 1.3"
            );
        }

        var room = new TableRoom(Network, _transition);
        if (due.Find(room.IsLackingFor) is { } addition)
        {
            var fullSwitch = Network.Switches[addition.Switch];
            return new RefusalException(
                $"{fullSwitch.Name} has no free entry among its {fullSwitch.TableSize} for a rule that must be there "
                    + "before an old one goes; set a reserve, or a larger table size"
            );
        }

        return new RefusalException($"no order of the changes on {firstSwitch.Name} keeps every packet safe");
    }
}
