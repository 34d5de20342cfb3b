using NorthboundTE.Core.Rules;

namespace NorthboundTE.Controllers.Applying;

/// <summary>
/// ONOS deletes by id, and an id is a 32-bit hash: among 12,000 rules on a switch, two have been seen to share one. Deleting it
/// takes both, so a stand-in one priority higher carries the survivor's traffic until the survivor is back.
/// </summary>
internal static class IdCollisions
{
    /// <summary>The steps that make those deletes safely, each to be confirmed before the next. None if no delete would take a second rule.</summary>
    public static IReadOnlyList<IReadOnlyList<Target>> Detour(
        IReadOnlyList<Target> targets,
        IReadOnlyDictionary<string, OwnTable> tables
    )
    {
        var (doomed, survivors) = (new List<Target>(), new List<Target>());
        foreach (
            var removals in targets
                .Where(target => target.Rule is null && target.EntryIn(tables)?.Id is not null)
                .GroupBy(target => target.SwitchId)
        )
        {
            var byId = removals.ToLookup(target => target.EntryIn(tables)!.Id);
            var removed = removals.Select(target => target.Key).ToHashSet();
            foreach (
                var entry in tables[removals.Key]
                    .Entries.Values.Where(entry =>
                        byId.Contains(entry.Id) && !removed.Contains(entry.Rule.Key) && !entry.Pending
                    )
            )
            {
                survivors.Add(Target.Present(removals.Key, entry.Rule));
                doomed.AddRange(byId[entry.Id]);
            }
        }

        var standIns = survivors.ConvertAll(survivor =>
            Target.Present(
                survivor.SwitchId,
                survivor.Rule! with
                {
                    Priority = Priorities.OfTemporaryCopy(survivor.Rule),
                }
            )
        );
        return survivors.Count == 0
            ? []
            :
            [
                standIns,
                [.. doomed.Distinct(), .. survivors.Select(survivor => survivor.Absent())],
                survivors,
                standIns.ConvertAll(standIn => standIn.Absent()),
            ];
    }
}
