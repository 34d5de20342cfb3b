using NorthboundTE.Controllers.Onos;
using NorthboundTE.Controllers.OpenDaylight;
using NorthboundTE.Core.Rules;

namespace NorthboundTE.Controllers.Snapshots;

/// <summary>
/// Joins rules to the groups that they point at. Rules and groups are listed apart, so a group action is first read as
/// an opaque one.
/// </summary>
internal static class GroupReferences
{
    /// <summary>The ids of the groups that a rule points at, whether or not they have been resolved.</summary>
    public static IEnumerable<uint> GroupIds(this Rule rule)
    {
        var treatment = rule.Treatment;
        if (treatment.Group is { } group)
        {
            return [group.Id];
        }

        return treatment.IsOpaque ? treatment.Actions.Select(GroupIdOf).OfType<uint>() : [];
    }

    public static bool IsOursWithGroup(FlowEntry entry) => entry.Owner == Owner.Ours && entry.Rule.GroupIds().Any();

    /// <summary>
    /// One switch's entries, with our groups in our rules. A switch drops the rules of a group that it lacks, so those
    /// are pending, whatever the controller lists.
    /// </summary>
    public static List<FlowEntry> Resolve(List<FlowEntry> table, IReadOnlyDictionary<uint, ListedGroup> groups)
    {
        // The readers share one treatment among all the rules that spell it alike.
        var resolutions = new Dictionary<Treatment, Resolution>(ReferenceEqualityComparer.Instance);
        return table.ConvertAll(ResolveEntry);

        FlowEntry ResolveEntry(FlowEntry entry)
        {
            var listed = entry.Rule.Treatment;
            if (entry.Owner != Owner.Ours || !listed.IsOpaque)
            {
                return entry;
            }

            if (!resolutions.TryGetValue(listed, out var resolution))
            {
                resolution = Resolve(listed, groups);
                resolutions[listed] = resolution;
            }

            var resolved = entry with { Rule = entry.Rule with { Treatment = resolution.Treatment } };
            return resolution.LacksGroup ? resolved with { Pending = true, Counters = null } : resolved;
        }
    }

    private static Resolution Resolve(Treatment listed, IReadOnlyDictionary<uint, ListedGroup> groups)
    {
        if (GroupIdOf(listed.Actions[^1]) is not { } id)
        {
            return new Resolution(listed, LacksGroup: false);
        }

        var held = groups.GetValueOrDefault(id);
        var treatment = held?.Entry.Group is { } group ? Treatment.Through(group, listed.Actions[..^1]) : listed;
        return new Resolution(treatment, LacksGroup: held is not { IsOnSwitch: true });
    }

    /// <summary>Either spelling, as a folder in ONOS's form may hold rules that were read from OpenDaylight.</summary>
    private static uint? GroupIdOf(RuleAction action) =>
        action is OpaqueAction opaque ? OnosGroups.IdIn(opaque) ?? OdlGroups.IdIn(opaque) : null;

    private sealed record Resolution(Treatment Treatment, bool LacksGroup);
}
