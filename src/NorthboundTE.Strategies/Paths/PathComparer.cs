namespace NorthboundTE.Strategies.Paths;

/// <summary>Compares paths by their links, and sorts them so that those with a common start are neighbours.</summary>
internal sealed class PathComparer : IEqualityComparer<int[]>, IComparer<int[]>
{
    public static PathComparer Instance { get; } = new();

    public bool Equals(int[]? x, int[]? y) => x.AsSpan().SequenceEqual(y);

    public int GetHashCode(int[] obj)
    {
        var hash = default(HashCode);
        foreach (var link in obj)
        {
            hash.Add(link);
        }

        return hash.ToHashCode();
    }

    public int Compare(int[]? x, int[]? y) => x.AsSpan().SequenceCompareTo(y);
}
