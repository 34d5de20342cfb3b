using System.Numerics;
using System.Runtime.InteropServices;

namespace NorthboundTE.Controllers.Json;

/// <summary>
/// Remembers what a run of bytes meant. A million rules repeat a few thousand criteria, treatments and names.
/// </summary>
internal sealed class Interner<T>
    where T : class
{
    /// <summary>Bounds the memory that is spent on a reply in which little repeats.</summary>
    private const int Capacity = 1 << 18;

    private readonly Dictionary<byte[], T>.AlternateLookup<ReadOnlySpan<byte>> _seen;

    public Interner()
    {
        var meanings = new Dictionary<byte[], T>(new BytesComparer());
        _seen = meanings.GetAlternateLookup<ReadOnlySpan<byte>>();
    }

    /// <summary>The length of the last item that had to be parsed: a good guess at the next one's.</summary>
    public int LastLength { get; set; }

    public T? Find(ReadOnlySpan<byte> bytes) => _seen.TryGetValue(bytes, out var meaning) ? meaning : null;

    public T Add(ReadOnlySpan<byte> bytes, T meaning)
    {
        // Starting afresh makes room for today's rules in a run that has seen months of others.
        if (_seen.Dictionary.Count == Capacity)
        {
            _seen.Dictionary.Clear();
        }

        _seen.TryAdd(bytes, meaning);
        return meaning;
    }

    private sealed class BytesComparer
        : IEqualityComparer<byte[]>,
            IAlternateEqualityComparer<ReadOnlySpan<byte>, byte[]>
    {
        public bool Equals(byte[]? x, byte[]? y) => x.AsSpan().SequenceEqual(y);

        public bool Equals(ReadOnlySpan<byte> alternate, byte[] other) => alternate.SequenceEqual(other);

        public int GetHashCode(byte[] obj) => GetHashCode(obj.AsSpan());

        public int GetHashCode(ReadOnlySpan<byte> alternate)
        {
            var hash = 0u;
            foreach (var word in MemoryMarshal.Cast<byte, ulong>(alternate))
            {
                hash = BitOperations.Crc32C(hash, word);
            }

            var leftOver = alternate.Length % sizeof(ulong);
            foreach (var octet in alternate[^leftOver..])
            {
                hash = BitOperations.Crc32C(hash, octet);
            }

            return (int)hash;
        }

        public byte[] Create(ReadOnlySpan<byte> alternate) => alternate.ToArray();
    }
}
