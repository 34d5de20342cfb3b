namespace NorthboundTE.Controllers.Json;

/// <summary>Remembers what a run of bytes meant. A million rules repeat a few thousand criteria, treatments and names.</summary>
internal sealed class Interner<T>
    where T : class
{
    private const int Capacity = 1 << 18;

    private readonly Dictionary<byte[], T>.AlternateLookup<ReadOnlySpan<byte>> _seen =
        new Dictionary<byte[], T>(new BytesComparer()).GetAlternateLookup<ReadOnlySpan<byte>>();

    public T? Find(ReadOnlySpan<byte> bytes) => _seen.TryGetValue(bytes, out var meaning) ? meaning : null;

    public T Add(ReadOnlySpan<byte> bytes, T meaning)
    {
        if (_seen.Dictionary.Count < Capacity)
        {
            _seen.TryAdd(bytes, meaning);
        }

        return meaning;
    }

    private sealed class BytesComparer : IEqualityComparer<byte[]>, IAlternateEqualityComparer<ReadOnlySpan<byte>, byte[]>
    {
        public bool Equals(byte[]? x, byte[]? y) => x.AsSpan().SequenceEqual(y);

        public bool Equals(ReadOnlySpan<byte> alternate, byte[] other) => alternate.SequenceEqual(other);

        public int GetHashCode(byte[] obj) => GetHashCode(obj.AsSpan());

        public int GetHashCode(ReadOnlySpan<byte> alternate)
        {
            var hash = default(HashCode);
            hash.AddBytes(alternate);
            return hash.ToHashCode();
        }

        public byte[] Create(ReadOnlySpan<byte> alternate) => alternate.ToArray();
    }
}
