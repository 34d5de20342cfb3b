namespace NorthboundTE.Controllers.Snapshots;

/// <summary>Collects what does not match up as one warning for each kind, with a count and a few examples.</summary>
internal sealed class Mismatches
{
    private const int Examples = 3;

    private readonly OrderedDictionary<string, SortedSet<string>> _cases = [];

    public void Add(string kind, string example)
    {
        _cases.TryAdd(kind, new SortedSet<string>(StringComparer.Ordinal));
        _cases[kind].Add(example);
    }

    public IReadOnlyList<string> Warnings() =>
        [
            .. _cases.Select(kind =>
                $"{kind.Key} ({kind.Value.Count}): {string.Join(", ", kind.Value.Take(Examples))}{(kind.Value.Count > Examples ? ", ..." : ".")}"
            ),
        ];
}
