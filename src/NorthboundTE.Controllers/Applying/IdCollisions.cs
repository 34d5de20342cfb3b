using NorthboundTE.Core.Rules;

namespace NorthboundTE.Controllers.Applying;

/// <summary>
/// ONOS deletes by id, and an id is a 32-bit hash: among 12,000 rules on a switch, two have been seen to share one.
/// Deleting it takes both, so a temporary copy one priority higher carries the survivor's traffic until the survivor
/// is back.
/// </summary>
internal static class IdCollisions
{
    /// <summary>
    /// The steps that make such deletes safely, each to be confirmed before the next. None if no delete would take a
    /// second rule.
    /// </summary>
    public static IReadOnlyList<IReadOnlyList<Target>> SafeDeleteSteps(
        IReadOnlyList<Target> targets,
        IReadOnlyDictionary<string, OwnTable> tables
    )
    {
        var collidingRemovals = new List<Target>();
        var survivors = new List<Target>();
        var removalsById = targets.Where(target => target.Rule is null && target.EntryIn(tables)?.Id is not null);
        foreach (var removals in removalsById.GroupBy(target => target.SwitchId))
        {
            var byId = removals.ToLookup(target => target.EntryIn(tables)?.Id);
            var removedKeys = removals.Select(target => target.Key).ToHashSet();
            foreach (var entry in tables[removals.Key].Entries.Values)
            {
                if (byId.Contains(entry.Id) && !removedKeys.Contains(entry.Rule.Key) && !entry.Pending)
                {
                    survivors.Add(Target.Present(removals.Key, entry.Rule));
                    collidingRemovals.AddRange(byId[entry.Id]);
                }
            }
        }

        if (survivors.Count == 0)
        {
            return [];
        }

        var copies = survivors.ConvertAll(TemporaryCopyOf);
        List<Target> deletes = [.. collidingRemovals.Distinct(), .. survivors.Select(survivor => survivor.Absent())];
        var deletesOfCopies = copies.ConvertAll(copy => copy.Absent());
        return [copies, deletes, survivors, deletesOfCopies];
    }

    private static Target TemporaryCopyOf(Target survivor)
    {
        var rule = survivor.Rule!;
        return Target.Present(survivor.SwitchId, rule with { Priority = Priorities.OfTemporaryCopy(rule) });
    }
}
