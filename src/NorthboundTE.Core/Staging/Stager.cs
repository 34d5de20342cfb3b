using NorthboundTE.Core.Plans;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Settings;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Core.Verification;

namespace NorthboundTE.Core.Staging;

/// <summary>
/// Orders the changes between two states of the tables into few stages. A controller installs a batch in any order, so
/// every subset of a stage is safe on top of the stages before it. The stager knows no strategy.
/// </summary>
/// <remarks>
/// A <see cref="Transition"/> pairs the old and the new rules, each key in a <see cref="Slot"/>. The
/// <see cref="StageScheduler"/> starts every stage as all the changes still due, and then puts off those that must
/// wait: for a narrower rule (<see cref="WildcardDeletes"/>), for a packet's sake (<see cref="StageSafetyCheck"/>), or
/// for a free entry (<see cref="TableRoom"/>).
/// </remarks>
public static class Stager
{
    /// <param name="desired"><paramref name="current"/> <see cref="Snapshot.With"/> other rules.</param>
    /// <exception cref="RefusalException">No safe order exists, or none that we can find.</exception>
    public static IReadOnlyList<Stage> Order(Snapshot current, Snapshot desired, Demands demands, PlanSettings settings)
    {
        var backups = new BackupOrder(current, desired, OrderRules);
        var stages = backups.IsNeeded ? backups.Stages(IsLosingTraffic) : OrderRules(current, desired);

        var rewrites = RewritesOfUnstoredRules(current);
        if (rewrites.Count > 0)
        {
            stages.Insert(0, new Stage(rewrites));
        }

        return stages;

        List<Stage> OrderRules(Snapshot from, Snapshot to) =>
            OrderViaFloodTree(from, to, demands, settings)
            ?? new StageScheduler(from, to, demands, settings).Schedule();

        bool IsLosingTraffic()
        {
            if (!current.HasOurRules)
            {
                // As after a controller's restart, where no other app forwards.
                return current is { Live: true, Reactive: false } && !new FloodTree(current).Exists;
            }

            return !Verifier.CheckInstalled(current, demands, settings).IsSound;
        }
    }

    /// <summary>
    /// The stages of a <see cref="FloodHandover"/>. Null where none is needed, or the tables have no room for one.
    /// </summary>
    private static List<Stage>? OrderViaFloodTree(
        Snapshot current,
        Snapshot desired,
        Demands demands,
        PlanSettings settings
    )
    {
        var tree = new FloodTree(current);
        if (!tree.Exists || new FloodHandover(current, desired, tree).Steps() is not { } steps)
        {
            return null;
        }

        try
        {
            var stages = new List<Stage>();
            var state = current;
            foreach (var rules in steps)
            {
                var next = state.With(rules);
                stages.AddRange(new StageScheduler(state, next, demands, settings).Schedule());
                state = next;
            }

            return stages;
        }
        catch (RefusalException)
        {
            return null;
        }
    }

    /// <summary>
    /// Writes the rules that the controller has lost as they are, so that later stages can change them.
    /// </summary>
    private static List<RuleChange> RewritesOfUnstoredRules(Snapshot current)
    {
        var changes = new List<RuleChange>();
        foreach (var (@switch, table) in current.Network.Switches.Zip(current.Tables))
        {
            if (!@switch.Writable)
            {
                continue;
            }

            var unstored = table.Where(entry => entry is { Owner: Owner.Ours, Unstored: true });
            changes.AddRange(unstored.Select(entry => new RuleChange(@switch.Id, entry.Rule, entry.Rule)));
        }

        return changes;
    }
}
