using NorthboundTE.Core.Rules;

namespace NorthboundTE.Controllers;

/// <summary>
/// Our entries on one switch. What the controller lists for a switch that is not <paramref name="Online"/> may be out
/// of date.
/// </summary>
public sealed record OwnTable(bool Online, IReadOnlyDictionary<RuleKey, FlowEntry> Entries)
{
    /// <summary>
    /// The controller lists only part of the table, so a rule that is missing here may be on the switch.
    /// </summary>
    public bool Incomplete { get; init; }

    /// <summary>Every app's groups, by id. Null if they were not read, or could not be.</summary>
    public IReadOnlyDictionary<uint, ListedGroup>? Groups { get; init; }

    /// <summary>
    /// Our rules as the switch has them, where <see cref="Entries"/> may show the stored ones instead.
    /// </summary>
    internal IReadOnlyList<Rule> Reported { get; init; } = [];

    /// <summary>Our rules in both forms, as stored and as reported.</summary>
    internal IEnumerable<Rule> Rules => Entries.Values.Select(entry => entry.Rule).Concat(Reported);

    internal static OwnTable Of(IEnumerable<FlowEntry> entries, bool online)
    {
        var ours = new Dictionary<RuleKey, FlowEntry>();
        foreach (var entry in entries.Where(entry => entry is { Owner: Owner.Ours, Table: 0 }))
        {
            ours.TryAdd(entry.Rule.Key, entry);
        }

        return new OwnTable(online, ours);
    }
}
