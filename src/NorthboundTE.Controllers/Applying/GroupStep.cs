using NorthboundTE.Controllers.Snapshots;
using NorthboundTE.Core.Rules;

namespace NorthboundTE.Controllers.Applying;

/// <summary>
/// Adds and removes some groups, and waits for the switches to confirm that. Each write is held back until the latest
/// read shows that it can take effect, and can take no rule off its switch.
/// </summary>
internal sealed class GroupStep(IController controller, Journal journal, IReadOnlyList<GroupTarget> targets)
{
    private readonly HashSet<GroupTarget> _sent = [];
    private readonly Dictionary<string, string> _refusals = [];
    private readonly Dictionary<string, HashSet<uint>> _idsInUse = [];
    private IReadOnlyDictionary<string, OwnTable> _tables = new Dictionary<string, OwnTable>();

    /// <summary>The targets that take back what has been sent so far.</summary>
    public List<GroupTarget> Undo { get; } = [];

    public bool IsOnline(GroupTarget target) => _tables[target.SwitchId].Online;

    public async Task RefreshAsync(CancellationToken cancellation)
    {
        var switchIds = targets.Select(target => target.SwitchId).ToHashSet();
        _tables = await controller.ReadOwnRulesAndGroupsAsync(switchIds, cancellation);
        _idsInUse.Clear();
    }

    /// <summary>Follows a <see cref="RefreshAsync"/>. Returns the targets that were not confirmed.</summary>
    public async Task<List<GroupTarget>> WriteAsync(
        PollTimer timer,
        Action<int> reportConfirmed,
        CancellationToken cancellation
    )
    {
        var hasResent = false;
        while (true)
        {
            var unconfirmed = targets.Where(target => !IsConfirmed(target)).ToList();
            reportConfirmed(targets.Count - unconfirmed.Count);
            var awaited = unconfirmed.FindAll(target => Obstacle(target) is null);
            if (awaited.Count == 0 || timer.IsUp)
            {
                return unconfirmed;
            }

            // Once more, for a write that was dropped, or refused before a delete had made room.
            if (timer.IsHalfWay && !hasResent)
            {
                hasResent = true;
                _sent.Clear();
            }

            var due = awaited.FindAll(target => !_sent.Contains(target) && CanSend(target, timer));
            Undo.AddRange(due.Select(UndoOf).OfType<GroupTarget>().Except(Undo).ToList());
            await SendAsync(due, cancellation);
            await timer.PauseAsync(cancellation);
            await RefreshAsync(cancellation);
        }
    }

    /// <summary>
    /// Deletes the groups that this step brought to some switches. No rule points at them, so nothing need wait for it.
    /// Those that are not listed are deleted too, as ONOS hides the groups that it holds for a switch that is offline.
    /// </summary>
    public async Task WithdrawAsync(IReadOnlySet<string> switchIds, CancellationToken cancellation)
    {
        var removals = Undo.FindAll(target => target.IsRemoval && switchIds.Contains(target.SwitchId));
        Undo.RemoveAll(removals.Contains);
        await SendAsync(removals.FindAll(target => !IsInUse(target)), cancellation);
    }

    /// <summary>Why a target is not worth waiting for, in words that follow "as". Null if it is.</summary>
    public string? Obstacle(GroupTarget target)
    {
        if (_refusals.TryGetValue(target.SwitchId, out var refusal))
        {
            return $"the controller refused ({refusal.TrimEnd('.')})";
        }

        if (target.IsRemoval && !IsOnline(target))
        {
            return "it is offline";
        }

        if (target.IsRemoval)
        {
            return IsInUse(target) ? "a rule still points at one" : null;
        }

        // ONOS answers a second POST for an id with 201, and changes nothing.
        var isTaken = Listed(target)?.Entry is { Deleting: false } entry && entry.Group != target.Group;
        return isTaken ? $"the controller lists another group under the id {target.Id}" : null;
    }

    private ListedGroup? Listed(GroupTarget target) => _tables[target.SwitchId].Groups?.GetValueOrDefault(target.Id);

    private bool IsVisible(GroupTarget target) => _tables[target.SwitchId] is { Online: true, Groups: not null };

    private bool IsConfirmed(GroupTarget target)
    {
        var entry = Listed(target)?.Entry;
        var isAbsent = entry is not { Owner: Owner.Ours };
        var isPresent = entry is { IsUsable: true } && entry.Group == target.Group;
        return IsVisible(target) && (target.IsRemoval ? isAbsent : isPresent);
    }

    private bool CanSend(GroupTarget target, PollTimer timer)
    {
        // ONOS loses a group that is posted while it deletes the last one of that id.
        var listed = Listed(target);
        if (!IsVisible(target) || listed is { Entry.Deleting: true })
        {
            return false;
        }

        // A rule that is missing from a partial list may still point at the group.
        if (target.IsRemoval)
        {
            return !_tables[target.SwitchId].Incomplete;
        }

        // Adding a pending group again may delete it first. If rules point at it, polls get time to show that the
        // switch has it after all.
        var mayCarryTraffic = listed is { IsOnSwitch: false } && IsInUse(target);
        return !mayCarryTraffic || timer.IsHalfWay;
    }

    /// <summary>Null if the write changes nothing that an undo could, or should, take back.</summary>
    private GroupTarget? UndoOf(GroupTarget target)
    {
        var listed = Listed(target);
        if (target.IsRemoval)
        {
            return listed is { IsOnSwitch: true, Entry.Group: { } group } ? target with { Group = group } : null;
        }

        var isNew = listed is not { IsOnSwitch: true } && !IsInUse(target);
        return isNew ? target with { Group = null } : null;
    }

    private bool IsInUse(GroupTarget target)
    {
        if (!_idsInUse.TryGetValue(target.SwitchId, out var ids))
        {
            ids = [.. _tables[target.SwitchId].Rules.SelectMany(GroupReferences.GroupIds)];
            _idsInUse[target.SwitchId] = ids;
        }

        return ids.Contains(target.Id);
    }

    private async Task SendAsync(List<GroupTarget> due, CancellationToken cancellation)
    {
        if (due.Count == 0)
        {
            return;
        }

        _sent.UnionWith(due);
        var writes = due.ConvertAll(target => new GroupWrite(target.SwitchId, target.Id, target.Group, Listed(target)));
        var refusals = await controller.WriteGroupsAsync(writes, cancellation);
        journal.HasWritten |= due.Exists(target => !refusals.ContainsKey(target.SwitchId));
        foreach (var (switchId, reason) in refusals)
        {
            _refusals.TryAdd(switchId, reason);
        }
    }
}
