using NorthboundTE.Core.Groups;
using NorthboundTE.Core.Plans;
using NorthboundTE.Core.Rules;

namespace NorthboundTE.Core.Staging;

/// <summary>
/// Orders an update that involves groups or bypasses. A group is confirmed, and a bypass laid, before any rule can send
/// packets there. Both go only after the last such rule: deleting a group takes the rules that point at it off the
/// switch. Lost traffic waits for neither, and is repaired first with plain rules.
/// </summary>
/// <param name="orderRules">The stages from one state of the rules to another.</param>
internal sealed class BackupOrder(Snapshot current, Snapshot desired, Func<Snapshot, Snapshot, List<Stage>> orderRules)
{
    private readonly List<GroupChange> _additions = GroupTables.Additions(current, desired);
    private readonly List<GroupChange> _removals = GroupTables.Removals(current, desired);

    /// <summary>Whether anything but plain rules is involved.</summary>
    public bool IsNeeded => _additions.Count > 0 || _removals.Count > 0 || HasBypasses(current) || HasBypasses(desired);

    /// <param name="isLosingTraffic">Asked only if a group has to be added.</param>
    /// <exception cref="RefusalException">No safe order exists, or none that we can find.</exception>
    public List<Stage> Stages(Func<bool> isLosingTraffic)
    {
        var lacksGroupRoom = LacksGroupRoom();
        var startsPlain = _additions.Count > 0 && (lacksGroupRoom || isLosingTraffic());
        var stages = new List<Stage>();
        var state = current;
        if (startsPlain)
        {
            var plain = WithoutNewGroups();
            state = Advance(stages, state, [Adding(plain, Bypasses(current))], ifNoRoom: plain);
        }

        if (lacksGroupRoom)
        {
            AddGroupStage(stages, _removals);
        }

        AddGroupStage(stages, _additions);

        var final = desired.OurRules();
        var withNewBypasses = Adding(state.OurRules(), Bypasses(desired));
        var withOldBypasses = Adding(final, Bypasses(state));
        Advance(stages, state, [withNewBypasses, withOldBypasses, final], ifNoRoom: final);
        if (!lacksGroupRoom)
        {
            AddGroupStage(stages, _removals);
        }

        return stages;
    }

    private static bool HasBypasses(Snapshot snapshot) => snapshot.Tables.Any(table => table.Any(IsBypass));

    private static bool IsBypass(FlowEntry entry) => entry.Owner == Owner.Ours && entry.Rule.IsFor(RulePurpose.Bypass);

    private static IEnumerable<(int Switch, Rule Rule)> Bypasses(Snapshot snapshot) =>
        from table in snapshot.Tables.Index()
        from entry in table.Item
        where IsBypass(entry)
        select (table.Index, entry.Rule);

    /// <summary>Some rules, and those of some more whose keys they lack.</summary>
    private static RuleSet Adding(RuleSet rules, IEnumerable<(int Switch, Rule Rule)> more)
    {
        var all = rules.Where((_, _) => true);
        var present = rules
            .All.Where(held => held.Rule.IsFor(RulePurpose.Bypass))
            .Select(held => (held.Switch, held.Rule.Key));
        foreach (var (@switch, rule) in more.ExceptBy(present, held => (held.Switch, held.Rule.Key)))
        {
            all.Add(@switch, rule);
        }

        return all;
    }

    private static void AddGroupStage(List<Stage> stages, List<GroupChange> changes)
    {
        if (changes.Count > 0)
        {
            stages.Add(new Stage([]) { GroupChanges = changes });
        }
    }

    /// <summary>Adds the stages through some sets of rules in turn, and returns the state that they end in.</summary>
    /// <param name="ifNoRoom">
    /// Where to go straight instead, if the tables cannot hold old and new bypasses together.
    /// </param>
    private Snapshot Advance(List<Stage> stages, Snapshot start, RuleSet[] steps, RuleSet ifNoRoom)
    {
        try
        {
            return Advance(stages, start, steps);
        }
        catch (RefusalException)
        {
            return Advance(stages, start, [ifNoRoom]);
        }
    }

    private Snapshot Advance(List<Stage> stages, Snapshot start, RuleSet[] steps)
    {
        var added = new List<Stage>();
        var state = start;
        foreach (var rules in steps)
        {
            var next = state.With(rules);
            added.AddRange(orderRules(state, next));
            state = next;
        }

        stages.AddRange(added);
        return state;
    }

    /// <summary>Whether some switch cannot hold its new groups beside the old ones.</summary>
    private bool LacksGroupRoom()
    {
        var additions = _additions.ToLookup(change => change.SwitchId, change => change.Id);
        foreach (var (index, @switch) in current.Network.Switches.Index())
        {
            var listed = current.GroupsOn(index).Select(entry => entry.Id);
            if (additions.Contains(@switch.Id) && listed.Union(additions[@switch.Id]).Count() > @switch.GroupTableSize)
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>The desired rules, as far as they need no group and no bypass that is not there yet.</summary>
    private RuleSet WithoutNewGroups()
    {
        var network = current.Network;
        var newGroups = _additions.Select(change => (change.SwitchId, change.Id)).ToHashSet();
        var laidBypasses = Bypasses(current).ToHashSet();
        var rules = new RuleSet(network.Switches.Count);
        foreach (var (@switch, rule) in desired.OurRules().All)
        {
            var purpose = rule.Purpose();
            var needsNewGroup =
                rule.Treatment.Group is { } group && newGroups.Contains((network.Switches[@switch].Id, group.Id));
            var isNewBypass = purpose == RulePurpose.Bypass && !laidBypasses.Contains((@switch, rule));
            if (isNewBypass || (needsNewGroup && purpose == RulePurpose.BackupVariant))
            {
                continue;
            }

            rules.Add(@switch, needsNewGroup ? rule with { Treatment = rule.Treatment.WithGroup(null) } : rule);
        }

        return rules;
    }
}
