using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Traffic;

namespace NorthboundTE.Core.Verification;

/// <summary>The faults that show in a table itself, whichever packets come.</summary>
/// <param name="before">The state that a plan would replace. Null for a network that is judged as it stands.</param>
internal sealed class TableChecks(Snapshot snapshot, Policies policies, Snapshot? before)
{
    private readonly HostMatches _hosts = new(snapshot.Network);

    private bool IsPlan => before is not null;

    public List<string> Faults() => InParallel.Collect(snapshot.Tables.Count, FaultsOf);

    private static Rule[] OurRules(IReadOnlyList<FlowEntry> table) =>
        [.. table.Where(entry => entry.Owner == Owner.Ours).Select(entry => entry.Rule)];

    /// <summary>A priority at which two rules overlap and disagree, if there is one.</summary>
    private static int? TiedPriority(Rule[] rules)
    {
        foreach (var priority in PrioritiesWithSeveralMasks(rules))
        {
            if (HasTie(rules.Where(rule => rule.Priority == priority)))
            {
                return priority;
            }
        }

        return null;
    }

    private static HashSet<int> PrioritiesWithSeveralMasks(Rule[] rules)
    {
        var firstAt = new Dictionary<int, Match>();
        var found = new HashSet<int>();
        foreach (var (priority, match, _) in rules)
        {
            if (!firstAt.TryGetValue(priority, out var first))
            {
                firstAt[priority] = match;
            }
            else if (first.Mask != match.Mask)
            {
                found.Add(priority);
            }
        }

        return found;
    }

    // Rules with one mask overlap only if they are the same rule, so it is enough to compare each pair of masks.
    private static bool HasTie(IEnumerable<Rule> peers)
    {
        var byMask = peers.GroupBy(rule => rule.Match.Mask).ToArray();
        for (var first = 0; first < byMask.Length; first++)
        {
            for (var second = first + 1; second < byMask.Length; second++)
            {
                if (OverlapAndDisagree(byMask[first], byMask[second]))
                {
                    return true;
                }
            }
        }

        return false;
    }

    // Two rules overlap when they agree on the bits that both masks have.
    private static bool OverlapAndDisagree(IGrouping<Headers, Rule> first, IGrouping<Headers, Rule> second)
    {
        var secondByCommonBits = second.ToLookup(rule => rule.Match.Value & first.Key);
        foreach (var rule in first)
        {
            foreach (var overlapping in secondByCommonBits[rule.Match.Value & second.Key])
            {
                if (!overlapping.Treatment.Actions.SequenceEqual(rule.Treatment.Actions))
                {
                    return true;
                }
            }
        }

        return false;
    }

    private IEnumerable<string> FaultsOf(int index)
    {
        var @switch = snapshot.Network.Switches[index];
        var table = snapshot.Tables[index];
        var ours = OurRules(table);

        // A plan may go round a switch whose rules are unseen, once the operator has made it read-only.
        var mustBeSeen = !IsPlan || @switch.Writable;
        if (mustBeSeen && snapshot.UnseenTables.TryGetValue(index, out var reason))
        {
            yield return $"the rules of {@switch.Name} cannot be seen, as {reason}";
        }

        if (PipelineFault(@switch, table, hasOurRules: ours.Length > 0) is { } pipelineFault)
        {
            yield return pipelineFault;
        }

        if (ours.Length > 0 && table.Count > @switch.TableSize)
        {
            yield return $"{@switch.Name} holds {table.Count} rules in a table of {@switch.TableSize}";
        }

        if (!@switch.Writable && before is not null && !ours.ToHashSet().SetEquals(OurRules(before.Tables[index])))
        {
            yield return $"{@switch.Name} is read-only, but its rules would change";
        }

        if (TiedPriority(ours) is { } priority)
        {
            yield return $"{@switch.Name} has overlapping rules that disagree at priority {priority}";
        }

        if (OutrankedPolicy(index, ours) is { } outranked)
        {
            yield return $"our rules on {@switch.Name} outrank a rule of {outranked.AppName} "
                + $"at priority {outranked.Rule.Priority}";
        }
    }

    private string? PipelineFault(Switch @switch, IReadOnlyList<FlowEntry> table, bool hasOurRules)
    {
        if (Pipeline.In(table) is not { } pipeline)
        {
            return null;
        }

        if (hasOurRules)
        {
            return $"{pipeline.Describe(@switch)}, which our rules there bypass";
        }

        // A plan need not follow packets into a pipeline, as it changes nothing there. Nor need anyone, once the
        // operator has set the switch aside as read-only.
        if (IsPlan || !@switch.Writable)
        {
            return null;
        }

        return $"{pipeline.Describe(@switch)}, through which packets cannot be followed";
    }

    private FlowEntry? OutrankedPolicy(int @switch, Rule[] ours)
    {
        foreach (var entry in snapshot.Tables[@switch])
        {
            if (!entry.IsPolicy || entry.Rule.Priority > Priorities.Highest)
            {
                continue;
            }

            if (IsOutranked(new Policy(@switch, entry), ours))
            {
                return entry;
            }
        }

        return null;
    }

    private bool IsOutranked(Policy policy, Rule[] ours)
    {
        foreach (var rule in ours)
        {
            if (rule.Priority < policy.Entry.Rule.Priority || !rule.Match.Overlaps(policy.Match))
            {
                continue;
            }

            if (_hosts.DestinationOf(rule.Match) is { } host && policies.To(host).Contains(policy))
            {
                return true;
            }
        }

        return false;
    }
}
