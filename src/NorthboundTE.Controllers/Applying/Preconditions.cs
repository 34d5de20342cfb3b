using NorthboundTE.Core;
using NorthboundTE.Core.Plans;
using NorthboundTE.Core.Rules;

namespace NorthboundTE.Controllers.Applying;

/// <summary>Writes that are sound in a plan, but that a controller or switch would carry out to the harm of other rules.</summary>
internal static class Preconditions
{
    /// <exception cref="RefusalException">There is such a write.</exception>
    public static void Check(Snapshot snapshot, IReadOnlyList<Stage> stages)
    {
        foreach (var changes in stages.SelectMany(stage => stage.Changes).GroupBy(change => change.SwitchId))
        {
            if (snapshot.Network.FindSwitch(changes.Key) is not { } index)
            {
                continue;
            }

            var (@switch, table) = (snapshot.Network.Switches[index], snapshot.Tables[index].Where(entry => entry.Table == 0).ToList());
            if (!@switch.Writable)
            {
                throw new RefusalException($"The plan changes rules on {@switch.Name}, which must be left as it is.");
            }

            // Equal priority and match are one entry on the switch, whoever wrote them.
            var theirs = table.Where(entry => entry.Owner != Owner.Ours).ToLookup(entry => entry.Rule.Key);
            if (changes.SelectMany(change => theirs[change.Rule.Key]).FirstOrDefault() is { } twin)
            {
                throw new RefusalException(
                    $"A rule for {@switch.Name} has the priority ({twin.Rule.Priority}) and match of one from {twin.App ?? "another app"}, and would replace it.");
            }

            if (@switch.IsOpenFlow10 && DeletesMoreThanItShould(table, changes))
            {
                throw new RefusalException($"{@switch.Name} speaks OpenFlow 1.0, where deleting one of our rules would also delete narrower ones. Switch it to OpenFlow 1.3.");
            }
        }
    }

    private static bool DeletesMoreThanItShould(List<FlowEntry> table, IEnumerable<RuleChange> changes)
    {
        var removed = changes.Where(change => change.New is null).Select(change => change.Rule.Key).ToHashSet();
        var staying = table.Where(entry => entry.Owner != Owner.Reactive).Select(entry => entry.Rule.Key)
            .Concat(changes.Select(change => change.Rule.Key)).Except(removed).ToList();
        return removed.Any(gone => staying.Exists(kept => gone.Match.Covers(kept.Match)));
    }
}
