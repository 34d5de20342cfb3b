using NorthboundTE.Core.Rules;

namespace NorthboundTE.Controllers.Applying;

/// <summary>Takes the switches through one step at a time, and remembers how to take each back.</summary>
internal sealed class StepWriter(IController controller, ApplyOptions options, TimeProvider time)
{
    private IReadOnlyDictionary<string, OwnTable> _tables = new Dictionary<string, OwnTable>();
    private bool _lastStepFailed;

    /// <summary>For each step that was sent, the latest on top, the targets that restore what was there before it.</summary>
    public Stack<IReadOnlyList<Target>> Journal { get; } = new();

    /// <summary>Whether the controller has accepted any write.</summary>
    public bool HasWritten { get; private set; }

    /// <summary>What the step that failed, if any, left under other matches than it wrote.</summary>
    public AlteredRules Altered { get; private set; } = new();

    public bool IsOnline(string switchId) => _tables[switchId].Online;

    /// <summary>Writes the targets and waits until the switches confirm them. Returns those that they did not.</summary>
    public Task<IReadOnlyList<Target>> AdvanceAsync(
        IReadOnlyList<Target> targets,
        Action<int> confirmed,
        CancellationToken cancellation
    ) => ReachAsync(targets, new Manner(Journalled: true, TrustOffline: false, confirmed), cancellation);

    /// <summary>
    /// Takes back the latest step. If that is the one that failed, a switch that has gone need not confirm:
    /// it is enough that the controller no longer holds the step for it. The same goes for a switch whose rules
    /// cannot be seen.
    /// </summary>
    public Task<IReadOnlyList<Target>> RetreatAsync(Action<int> confirmed, CancellationToken cancellation)
    {
        var manner = new Manner(Journalled: false, TrustOffline: _lastStepFailed, confirmed);
        _lastStepFailed = false;
        return ReachAsync(Journal.Pop(), manner, cancellation);
    }

    private async Task<IReadOnlyList<Target>> ReachAsync(
        IReadOnlyList<Target> targets,
        Manner manner,
        CancellationToken cancellation
    )
    {
        if (!targets.All(target => _tables.ContainsKey(target.SwitchId)))
        {
            await RefreshAsync(targets, cancellation);
        }

        // ONOS would discard a write for a switch that is away, and OpenDaylight would send it whenever the switch came back.
        if (
            manner.Journalled
            && targets.Where(target => !IsOnline(target.SwitchId)).ToList() is { Count: > 0 } unreachable
        )
        {
            return unreachable;
        }

        var detour = IdCollisions.Detour(targets, _tables);
        foreach (var step in detour)
        {
            if (await ReachAsync(step, manner with { Confirmed = _ => { } }, cancellation) is { Count: > 0 } stuck)
            {
                return stuck;
            }
        }

        if (detour.Count > 0)
        {
            await RefreshAsync(targets, cancellation);
        }

        return await SendAndConfirmAsync(targets, manner, cancellation);
    }

    private async Task<IReadOnlyList<Target>> SendAndConfirmAsync(
        IReadOnlyList<Target> targets,
        Manner manner,
        CancellationToken cancellation
    )
    {
        List<Target> Open() => [.. targets.Where(target => !IsConfirmed(target, manner))];

        var before = _tables;
        var open = Open();

        // Storing a rule changes nothing on its switch, so there is nothing to take back.
        var undo = open.Where(target => !target.OnlyStores(_tables))
            .Select(target => target with { Rule = RuleBefore(target) })
            .ToList();
        if (manner.Journalled && open.Count > 0)
        {
            Journal.Push(undo);
        }

        manner.Confirmed(targets.Count - open.Count);
        await SendAsync(open, cancellation);
        var (start, pause, resent) = (time.GetTimestamp(), options.FirstPoll, false);
        while (open.Count > 0)
        {
            await Task.Delay(pause, time, cancellation);
            pause = pause * 1.5 < options.LongestPoll ? pause * 1.5 : options.LongestPoll;

            // Taken before the look, so that a slow reply cannot use up the switches' time.
            var waited = time.GetElapsedTime(start);
            await RefreshAsync(targets, cancellation);
            open = Open();
            manner.Confirmed(targets.Count - open.Count);
            if (waited >= options.ConfirmTimeout)
            {
                break;
            }

            // Once more, for a write that was dropped while its switch was away, or refused before a delete had made room.
            if (!resent && waited >= options.ConfirmTimeout / 2 && IdCollisions.Detour(open, _tables).Count == 0)
            {
                resent = true;
                await SendAsync(open, cancellation);
            }
        }

        // A leftover that the switch does not take even now must not go on waiting for room.
        var refused = open.ToHashSet();
        for (var index = 0; index < undo.Count; index++)
        {
            undo[index] = refused.Contains(undo[index]) ? undo[index].Absent() : undo[index];
        }

        _lastStepFailed = manner.Journalled && open.Count > 0;
        if (_lastStepFailed)
        {
            Altered = AlteredRules.Find(targets, open, before, _tables);
            undo.AddRange(Altered.Added);
        }

        return open;
    }

    private bool IsConfirmed(Target target, Manner manner)
    {
        // A rule that is missing from a partial list may still be on the switch.
        var table = _tables[target.SwitchId];
        var canTell = table.Online && !(table.Incomplete && target.Rule is null);
        return target.IsListedIn(_tables) && (canTell || manner.TrustOffline);
    }

    /// <summary>
    /// What an undo is to restore. A plan is safe whether or not a rule that an earlier run left pending is on its switch. If the
    /// plan wants that very rule, traffic may already depend on it; any other may be one that the switch will never take.
    /// </summary>
    private Rule? RuleBefore(Target target) =>
        target.EntryIn(_tables) is { } entry && (!entry.Pending || entry.Rule.Equals(target.Rule)) ? entry.Rule : null;

    private async Task SendAsync(List<Target> targets, CancellationToken cancellation)
    {
        if (targets.Count > 0)
        {
            await controller.WriteAsync(
                targets.ConvertAll(target => new RuleWrite(target.SwitchId, target.Rule, target.EntryIn(_tables))),
                cancellation
            );
            HasWritten = true;
        }
    }

    private async Task RefreshAsync(IReadOnlyList<Target> targets, CancellationToken cancellation) =>
        _tables = await controller.ReadOwnRulesAsync(
            targets.Select(target => target.SwitchId).ToHashSet(),
            cancellation
        );

    private sealed record Manner(bool Journalled, bool TrustOffline, Action<int> Confirmed);
}
