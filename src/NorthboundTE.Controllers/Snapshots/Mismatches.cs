namespace NorthboundTE.Controllers.Snapshots;

/// <summary>Collects what does not match up as one warning for each kind, with a count and a few examples.</summary>
internal sealed class Mismatches
{
    /// <summary>Enough to show a pattern, and few enough for one line.</summary>
    private const int MostExamples = 3;

    private readonly OrderedDictionary<string, SortedSet<string>> _cases = [];

    public void Add(string kind, string example)
    {
        _cases.TryAdd(kind, new SortedSet<string>(StringComparer.Ordinal));
        _cases[kind].Add(example);
    }

    public IReadOnlyList<string> Warnings() => [.. _cases.Select(kind => Describe(kind.Key, kind.Value))];

    private static string Describe(string kind, SortedSet<string> cases)
    {
        var examples = string.Join(", ", cases.Take(MostExamples));
        var ending = cases.Count > MostExamples ? ", ..." : ".";
        return $"{kind} ({cases.Count}): {examples}{ending}";
    }
}
