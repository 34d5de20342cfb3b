namespace NorthboundTE.Strategies.Routing;

/// <summary>Compares paths by their links, and sorts them so that those with a common start are neighbours.</summary>
internal sealed class PathComparer : IEqualityComparer<int[]>, IComparer<int[]>
{
    public static PathComparer Instance { get; } = new();

    public bool Equals(int[]? x, int[]? y) => x.AsSpan().SequenceEqual(y);

    public int GetHashCode(int[] obj) => obj.Aggregate(17, (hash, link) => unchecked((hash * 8191) + link));

    public int Compare(int[]? x, int[]? y) => x.AsSpan().SequenceCompareTo(y);
}
