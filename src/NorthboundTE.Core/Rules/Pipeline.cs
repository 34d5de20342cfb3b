using NorthboundTE.Core.Networks;

namespace NorthboundTE.Core.Rules;

/// <summary>
/// Another app's chain of tables on one switch, such as OF-DPA's. Table 0 only leads into it, so a rule of ours there
/// would take packets past every later table, ACLs included.
/// </summary>
/// <param name="App">The app that wrote it, if the controller says.</param>
/// <param name="FirstTable">The table that packets go on to from table 0.</param>
public sealed record Pipeline(string? App, int FirstTable)
{
    private static readonly Match AllIpv4 = Match.Any.WithEthType(EthTypes.IPv4);

    /// <summary>The pipeline in one switch's entries, if there is one.</summary>
    public static Pipeline? In(IReadOnlyList<FlowEntry> table)
    {
        FlowEntry? earliestLaterEntry = null;
        var controllerUsesTableZero = false;
        foreach (var entry in table.Where(entry => entry.Owner != Owner.Ours))
        {
            if (entry.Table != 0)
            {
                if (earliestLaterEntry is null || entry.Table < earliestLaterEntry.Table)
                {
                    earliestLaterEntry = entry;
                }
            }
            else if (NextTableOfHostTraffic(entry) is { } nextTable)
            {
                return new Pipeline(entry.App, nextTable);
            }
            else
            {
                controllerUsesTableZero |= ShowsTableInUse(entry);
            }
        }

        // Hardware pipelines list no rule for a miss in table 0. They show by keeping the intercepts in a later table.
        if (earliestLaterEntry is null || controllerUsesTableZero)
        {
            return null;
        }

        return new Pipeline(earliestLaterEntry.App, earliestLaterEntry.Table);
    }

    /// <summary>Says, for the operator, that a switch runs this pipeline.</summary>
    public string Describe(Switch @switch) =>
        $"{@switch.Name} runs a pipeline of {App ?? FlowEntry.UnnamedApp} (table 0 leads on to table {FirstTable})";

    /// <summary>
    /// A switch's entries, with the rule that a pipeline implies where none is listed for a table miss.
    /// </summary>
    internal static IEnumerable<FlowEntry> WithImpliedMiss(IReadOnlyList<FlowEntry> table)
    {
        if (In(table) is not { } pipeline)
        {
            return table;
        }

        if (table.Any(entry => entry.Table == 0 && entry.Rule.Match.Equals(Match.Any)))
        {
            return table;
        }

        var goToTable = new OpaqueAction($"table miss, on to table {pipeline.FirstTable}")
        {
            NextTable = pipeline.FirstTable,
        };
        var miss = new Rule(0, Match.Any, new Treatment(goToTable));
        return table.Append(new FlowEntry(miss, Owner.Foreign) { App = pipeline.App });
    }

    // A narrow rule above ours takes its own packets to the next table, and leaves table 0 to us for the rest.
    private static int? NextTableOfHostTraffic(FlowEntry entry)
    {
        if (!entry.IsPolicy || entry.Rule.Treatment.NextTable is not { } nextTable)
        {
            return null;
        }

        var competesWithOurs = entry.Rule.Priority <= Priorities.Highest || entry.Rule.Match.Covers(AllIpv4);
        return competesWithOurs ? nextTable : null;
    }

    private static bool ShowsTableInUse(FlowEntry entry) =>
        entry.Owner == Owner.Reactive
        || entry.Rule.Treatment.OnlyPunts
        || entry is { Owner: Owner.Fallback, Rule.Treatment.Drops: false };
}
