using NorthboundTE.Controllers.Snapshots;
using NorthboundTE.Core;
using NorthboundTE.Core.Rules;

namespace NorthboundTE.Controllers.Applying;

/// <summary>Takes the switches' rules through one step at a time, and notes how to take each back.</summary>
/// <param name="planned">The network before the apply.</param>
internal sealed class StepWriter(
    IController controller,
    Snapshot planned,
    Journal journal,
    ApplyOptions options,
    TimeProvider time
)
{
    /// <summary>
    /// The rules that left their switches with their groups. ONOS goes on listing them as added, so they look confirmed
    /// as soon as their groups are back.
    /// </summary>
    private readonly HashSet<(string SwitchId, RuleKey Key)> _lostWithGroups = [.. RulesLostWithGroups(planned)];

    private IReadOnlyDictionary<string, OwnTable> _tables = new Dictionary<string, OwnTable>();
    private bool _lastStepFailed;

    /// <summary>What the step that failed, if any, left under other matches than it wrote.</summary>
    public AlteredRules Altered { get; private set; } = new();

    public bool IsOnline(string switchId) => _tables[switchId].Online;

    /// <summary>For when groups have changed, and with them what the rules that point at them do.</summary>
    public void ForgetTables() => _tables = new Dictionary<string, OwnTable>();

    /// <summary>Writes the targets and waits for the switches to confirm them. Returns the unconfirmed ones.</summary>
    public Task<IReadOnlyList<Target>> AdvanceAsync(
        IReadOnlyList<Target> targets,
        Action<int> reportConfirmed,
        CancellationToken cancellation
    ) => WriteStepAsync(targets, new StepMode(IsUndo: false, TrustsOffline: false, reportConfirmed), cancellation);

    /// <summary>
    /// Takes back the latest step. If that is the one that failed, a switch that has gone need not confirm:
    /// it is enough that the controller no longer holds the step for it. The same goes for a switch whose rules
    /// cannot be seen.
    /// </summary>
    public Task<IReadOnlyList<Target>> UndoAsync(
        IReadOnlyList<Target> step,
        Action<int> reportConfirmed,
        CancellationToken cancellation
    )
    {
        var mode = new StepMode(IsUndo: true, TrustsOffline: _lastStepFailed, reportConfirmed);
        _lastStepFailed = false;
        return WriteStepAsync(step, mode, cancellation);
    }

    private static IEnumerable<(string SwitchId, RuleKey Key)> RulesLostWithGroups(Snapshot snapshot) =>
        from pair in snapshot.Network.Switches.Zip(snapshot.Tables)
        from entry in pair.Second
        where entry.Pending && GroupReferences.IsOursWithGroup(entry)
        select (pair.First.Id, entry.Rule.Key);

    private async Task<IReadOnlyList<Target>> WriteStepAsync(
        IReadOnlyList<Target> targets,
        StepMode mode,
        CancellationToken cancellation
    )
    {
        if (!targets.All(target => _tables.ContainsKey(target.SwitchId)))
        {
            await RefreshAsync(targets, cancellation);
        }

        // ONOS would discard a write for a switch that is offline, and OpenDaylight would send it whenever the switch
        // came back.
        var unreachable = targets.Where(target => !IsOnline(target.SwitchId)).ToList();
        if (!mode.IsUndo && unreachable.Count > 0)
        {
            return unreachable;
        }

        var safeDeletes = IdCollisions.SafeDeleteSteps(targets, _tables);
        var unreported = mode with { ReportConfirmed = _ => { } };
        foreach (var step in safeDeletes)
        {
            var stuck = await WriteStepAsync(step, unreported, cancellation);
            if (stuck.Count > 0)
            {
                return stuck;
            }
        }

        if (safeDeletes.Count > 0)
        {
            await RefreshAsync(targets, cancellation);
        }

        return await SendAndConfirmAsync(targets, mode, cancellation);
    }

    private async Task<IReadOnlyList<Target>> SendAndConfirmAsync(
        IReadOnlyList<Target> targets,
        StepMode mode,
        CancellationToken cancellation
    )
    {
        var tablesBefore = _tables;
        var toSend = targets.Where(target => !IsConfirmed(target, mode) || WasLostWithGroup(target)).ToList();

        // Storing a rule changes nothing on its switch, so there is nothing to take back.
        var changing = toSend.Where(target => !target.OnlyStores(_tables));
        var undo = changing.Select(target => target with { Rule = RuleBefore(target) }).ToList();
        if (!mode.IsUndo && toSend.Count > 0)
        {
            journal.Steps.Push(new UndoStep(undo, []));
        }

        mode.ReportConfirmed(targets.Count - toSend.Count);
        await SendAsync(toSend, cancellation);
        var stuck = toSend.Count == 0 ? [] : await AwaitConfirmationAsync(targets, mode, cancellation);

        // A leftover that the switch does not take even now must not go on waiting for room.
        var refused = stuck.ToHashSet();
        for (var index = 0; index < undo.Count; index++)
        {
            if (refused.Contains(undo[index]))
            {
                undo[index] = undo[index].Absent();
            }
        }

        _lastStepFailed = !mode.IsUndo && stuck.Count > 0;
        if (_lastStepFailed)
        {
            Altered = AlteredRules.Find(targets, stuck, tablesBefore, _tables);
            undo.AddRange(Altered.Added);
        }

        return stuck;
    }

    /// <summary>Returns the targets that are still unconfirmed when the time is up.</summary>
    private async Task<List<Target>> AwaitConfirmationAsync(
        IReadOnlyList<Target> targets,
        StepMode mode,
        CancellationToken cancellation
    )
    {
        var timer = new PollTimer(options, time);
        var hasResent = false;
        while (true)
        {
            await timer.PauseAsync(cancellation);
            await RefreshAsync(targets, cancellation);
            var unconfirmed = Unconfirmed(targets, mode);
            mode.ReportConfirmed(targets.Count - unconfirmed.Count);
            if (unconfirmed.Count == 0 || timer.IsUp)
            {
                return unconfirmed;
            }

            // Once more, for a write that was dropped while its switch was offline, or refused before a delete had
            // made room.
            if (!hasResent && timer.IsHalfWay && IdCollisions.SafeDeleteSteps(unconfirmed, _tables).Count == 0)
            {
                hasResent = true;
                await SendAsync(unconfirmed, cancellation);
            }
        }
    }

    private List<Target> Unconfirmed(IReadOnlyList<Target> targets, StepMode mode) =>
        [.. targets.Where(target => !IsConfirmed(target, mode))];

    private bool WasLostWithGroup(Target target) =>
        _lostWithGroups.Count > 0 && target.Rule is not null && _lostWithGroups.Contains((target.SwitchId, target.Key));

    private bool IsConfirmed(Target target, StepMode mode)
    {
        // A rule that is missing from a partial list may still be on the switch.
        var table = _tables[target.SwitchId];
        var canTell = table.Online && !(table.Incomplete && target.Rule is null);
        return target.IsListedIn(_tables) && (canTell || mode.TrustsOffline);
    }

    /// <summary>
    /// The rule that an undo is to restore. A plan is safe whether or not a rule that an earlier run left pending is
    /// on its switch. If the plan wants that very rule, traffic may already depend on it; any other may be one that
    /// the switch will never take.
    /// </summary>
    private Rule? RuleBefore(Target target)
    {
        if (target.EntryIn(_tables) is not { } entry)
        {
            return null;
        }

        return !entry.Pending || entry.Rule.Equals(target.Rule) ? entry.Rule : null;
    }

    private async Task SendAsync(List<Target> targets, CancellationToken cancellation)
    {
        if (targets.Count == 0)
        {
            return;
        }

        var writes = targets.ConvertAll(target => new RuleWrite(target.SwitchId, target.Rule, target.EntryIn(_tables)));
        await controller.WriteAsync(writes, cancellation);
        journal.HasWritten = true;
        _lostWithGroups.ExceptWith(targets.Select(target => (target.SwitchId, target.Key)));
    }

    private async Task RefreshAsync(IReadOnlyList<Target> targets, CancellationToken cancellation)
    {
        var switchIds = targets.Select(target => target.SwitchId).ToHashSet();
        _tables = await controller.ReadOwnRulesAsync(switchIds, cancellation);
    }

    /// <param name="IsUndo">An undo is not itself recorded in the journal.</param>
    /// <param name="TrustsOffline">The controller's list counts even for a switch that is offline or unseen.</param>
    private sealed record StepMode(bool IsUndo, bool TrustsOffline, Action<int> ReportConfirmed);
}
