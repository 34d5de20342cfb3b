using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Traffic;

namespace NorthboundTE.Core.Verification;

/// <summary>The faults that show in a table itself, whichever packets come.</summary>
internal static class TableChecks
{
    public static IEnumerable<string> Faults(Snapshot snapshot, Policies policies, Snapshot? before)
    {
        var hosts = new HostMatches(snapshot.Network);
        return Enumerable.Range(0, snapshot.Tables.Count).AsParallel().AsOrdered().SelectMany(FaultsAt).ToArray();

        IEnumerable<string> FaultsAt(int index)
        {
            var (@switch, table) = (snapshot.Network.Switches[index], snapshot.Tables[index]);
            var ours = Ours(table).ToArray();
            // A plan may go round such a switch once the operator has made it read-only.
            var needsSight = before is null || @switch.Writable;
            if (needsSight && snapshot.UnseenTables.TryGetValue(index, out var reason))
            {
                yield return $"the rules of {@switch.Name} cannot be seen, as {reason}";
            }

            if (PipelineFault(@switch, table, isPlan: before is not null) is { } pipelineFault)
            {
                yield return pipelineFault;
            }

            if (ours.Length > 0 && table.Count > @switch.TableSize)
            {
                yield return $"{@switch.Name} holds {table.Count} rules in a table of {@switch.TableSize}";
            }

            if (!@switch.Writable && before is not null && !ours.ToHashSet().SetEquals(Ours(before.Tables[index])))
            {
                yield return $"{@switch.Name} is read-only, but its rules would change";
            }

            if (TiedPriority(ours) is { } priority)
            {
                yield return $"{@switch.Name} has overlapping rules that disagree at priority {priority}";
            }

            var outranked = table
                .Where(entry => entry.IsPolicy && entry.Rule.Priority <= Priorities.Highest)
                .FirstOrDefault(policy =>
                    ours.Any(rule =>
                        rule.Priority >= policy.Rule.Priority
                        && rule.Match.Overlaps(policy.Rule.Match)
                        && hosts.DestinationOf(rule.Match) is { } host
                        && policies.To(host).Contains(new Policy(index, policy))
                    )
                );
            if (outranked is not null)
            {
                yield return $"our rules on {@switch.Name} outrank a rule of {outranked.App ?? "another app"} at priority {outranked.Rule.Priority}";
            }
        }
    }

    // A plan need not follow packets into a pipeline, as it changes nothing there. Nor need anyone, once the operator
    // has set the switch aside as read-only.
    private static string? PipelineFault(Switch @switch, IReadOnlyList<FlowEntry> table, bool isPlan)
    {
        if (Pipeline.In(table) is not { } pipeline)
        {
            return null;
        }

        if (Ours(table).Any())
        {
            return $"{pipeline.Describe(@switch)}, which our rules there bypass";
        }

        return isPlan || !@switch.Writable
            ? null
            : $"{pipeline.Describe(@switch)}, through which packets cannot be followed";
    }

    private static IEnumerable<Rule> Ours(IReadOnlyList<FlowEntry> table) =>
        table.Where(entry => entry.Owner == Owner.Ours).Select(entry => entry.Rule);

    // Rules of one shape overlap only if they are the same rule, so it is enough to join each pair of shapes on their common bits.
    private static int? TiedPriority(Rule[] rules)
    {
        foreach (
            var peers in rules
                .GroupBy(rule => rule.Priority)
                .Where(peers => peers.Any(rule => rule.Match.Mask != peers.First().Match.Mask))
        )
        {
            var shapes = peers.GroupBy(rule => rule.Match.Mask).ToArray();
            var tied = shapes.SelectMany(
                (a, index) =>
                    shapes
                        .Skip(index + 1)
                        .SelectMany(b =>
                            a.Join(
                                b,
                                rule => rule.Match.Value & b.Key,
                                rule => rule.Match.Value & a.Key,
                                (x, y) => !x.Treatment.Equals(y.Treatment)
                            )
                        )
            );
            if (tied.Contains(true))
            {
                return peers.Key;
            }
        }

        return null;
    }
}
