namespace NorthboundTE.Formats.Sampling;

/// <summary>A hash after FNV-1a, which unlike <see cref="HashCode"/> gives the same result in every run.</summary>
internal static class Fnv1a
{
    private const uint OffsetBasis = 0x811C_9DC5;
    private const uint Prime = 0x0100_0193;

    public static uint Extend(uint hash, ReadOnlySpan<byte> bytes)
    {
        foreach (var octet in bytes)
        {
            hash = (hash ^ octet ^ OffsetBasis) * Prime;
        }

        return hash;
    }
}
