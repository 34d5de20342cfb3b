using System.Numerics;
using NorthboundTE.Core.Networks;

namespace NorthboundTE.Core.Rules;

/// <summary>
/// Finds the entries that a packet meets, by tuple-space search: rules come in a few shapes (masks), and each shape
/// costs one hash probe however many rules have it.
/// </summary>
public sealed class FlowTable
{
    // Half of the buckets or more stay empty, so that chains are short.
    private const int BucketsPerEntry = 2;

    private const int None = -1;

    /// <summary>
    /// The size of each shape's filter, in words of 64 bits: few bits are set for some thousand hosts.
    /// </summary>
    private const int FilterWords = 64;

    private readonly FlowEntry[] _entries;
    private readonly Shape[] _shapes;

    /// <summary>The indexes of the shapes, from the highest top priority down.</summary>
    private readonly int[] _searchOrder;

    /// <summary>One hash table for all shapes. A bucket has the index of the first entry of its chain.</summary>
    private readonly int[] _buckets;

    /// <summary>Each entry's place in its chain, by the entry's index.</summary>
    private readonly ChainNode[] _nodes;

    public FlowTable(IEnumerable<FlowEntry> entries)
    {
        _entries = [.. entries];
        _nodes = new ChainNode[_entries.Length];
        _buckets = new int[BitOperations.RoundUpToPowerOf2((uint)(BucketsPerEntry * _entries.Length) + 1)];
        Array.Fill(_buckets, None);

        _shapes = IndexEntries();
        _searchOrder = [.. Enumerable.Range(0, _shapes.Length).OrderByDescending(shape => _shapes[shape].TopPriority)];
    }

    public IReadOnlyList<FlowEntry> Entries => _entries;

    /// <summary>The entry of highest priority that a packet meets, if any.</summary>
    /// <param name="tied">Another entry of that priority would treat the packet otherwise, backups aside.</param>
    public FlowEntry? Lookup(in Headers packet, out bool tied)
    {
        FlowEntry? best = null;
        tied = false;
        foreach (var shape in _searchOrder)
        {
            if (best is not null && best.Rule.Priority > _shapes[shape].TopPriority)
            {
                break;
            }

            if (!_shapes[shape].MayHave(packet.EthDst))
            {
                continue;
            }

            var key = packet & _shapes[shape].Mask;
            var hash = key.GetHashCode();
            for (var index = _buckets[BucketOf(hash)]; index != None; index = _nodes[index].Next)
            {
                if (!IsHit(index, shape, hash, key))
                {
                    continue;
                }

                var hit = _entries[index];
                if (best is null || hit.Rule.Priority > best.Rule.Priority)
                {
                    best = hit;
                    tied = false;
                }
                else if (hit.Rule.Priority == best.Rule.Priority)
                {
                    tied |= !hit.Rule.Treatment.Actions.SequenceEqual(best.Rule.Treatment.Actions);
                }
            }
        }

        return best;
    }

    /// <summary>Appends the index in <see cref="Entries"/> of every entry that the packet meets.</summary>
    public void CollectHits(in Headers packet, List<int> hits)
    {
        foreach (var shape in _searchOrder)
        {
            if (!_shapes[shape].MayHave(packet.EthDst))
            {
                continue;
            }

            var key = packet & _shapes[shape].Mask;
            var hash = key.GetHashCode();
            for (var index = _buckets[BucketOf(hash)]; index != None; index = _nodes[index].Next)
            {
                if (IsHit(index, shape, hash, key))
                {
                    hits.Add(index);
                }
            }
        }
    }

    /// <summary>Chains every entry that a packet can meet into its bucket, and returns their shapes.</summary>
    private Shape[] IndexEntries()
    {
        var shapes = new List<Shape>();
        var shapeWithMask = new Dictionary<Headers, int>();
        var shape = None;
        foreach (var (index, entry) in _entries.Index())
        {
            var (priority, match, _) = entry.Rule;
            if (entry.Table != 0 || match.Opaque is not null)
            {
                continue;
            }

            // Rules of one shape tend to come in runs, which saves hashing each mask.
            var continuesRun = shape != None && shapes[shape].Mask == match.Mask;
            if (!continuesRun && !shapeWithMask.TryGetValue(match.Mask, out shape))
            {
                shape = shapes.Count;
                shapeWithMask[match.Mask] = shape;
                shapes.Add(new Shape(match.Mask));
            }

            shapes[shape].Add(priority, match.Value.EthDst);

            var hash = match.Value.GetHashCode();
            var bucket = BucketOf(hash);
            _nodes[index] = new ChainNode(hash, shape, Next: _buckets[bucket]);
            _buckets[bucket] = index;
        }

        return [.. shapes];
    }

    private int BucketOf(int hash) => hash & (_buckets.Length - 1);

    private bool IsHit(int index, int shape, int hash, in Headers key) =>
        _nodes[index].Hash == hash && _nodes[index].Shape == shape && _entries[index].Rule.Match.Value == key;

    /// <summary>A mask, and what is known of the rules that have it.</summary>
    private sealed class Shape(in Headers mask)
    {
        // A field, so that a lookup does not copy the mask.
        public readonly Headers Mask = mask;

        /// <summary>
        /// A bit for the hash of each destination that a rule has. Most switches on a flow's path have no rule for any
        /// flow to its host, and this spares them a miss in the processor's cache.
        /// </summary>
        private readonly ulong[] _destinations = new ulong[FilterWords];

        public int TopPriority { get; private set; } = int.MinValue;

        public void Add(int priority, MacAddress destination)
        {
            TopPriority = Math.Max(TopPriority, priority);
            var (word, bit) = PlaceOf(destination);
            _destinations[word] |= bit;
        }

        public bool MayHave(MacAddress destination)
        {
            var (word, bit) = PlaceOf(destination);
            return (_destinations[word] & bit) != 0;
        }

        private (int Word, ulong Bit) PlaceOf(MacAddress destination)
        {
            const int BitsPerWord = 64;
            var hash = BitOperations.Crc32C(0, destination.Bits & Mask.EthDst.Bits);
            return ((int)(hash / BitsPerWord % FilterWords), 1UL << (int)(hash % BitsPerWord));
        }
    }

    private readonly record struct ChainNode(int Hash, int Shape, int Next);
}
