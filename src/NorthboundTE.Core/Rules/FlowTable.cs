using System.Numerics;

namespace NorthboundTE.Core.Rules;

/// <summary>
/// Finds the entries that a packet meets, by tuple-space search: rules come in a few shapes (masks),
/// and each shape costs one hash probe however many rules have it.
/// </summary>
public sealed class FlowTable
{
    private readonly FlowEntry[] _entries;
    private readonly (Headers Mask, int TopPriority)[] _shapes;
    private readonly int[] _buckets;
    private readonly (int Hash, int Shape, int Next)[] _chains;

    public FlowTable(IEnumerable<FlowEntry> entries)
    {
        _entries = [.. entries];
        _buckets = new int[BitOperations.RoundUpToPowerOf2((uint)(2 * _entries.Length) + 1)];
        _chains = new (int, int, int)[_entries.Length];
        Array.Fill(_buckets, -1);

        var shapes = new List<(Headers Mask, int TopPriority)>();
        var shapeOf = new Dictionary<Headers, int>();
        var shape = -1;
        foreach (var (index, entry) in _entries.Index())
        {
            var (priority, match, _) = entry.Rule;
            if (entry.Table != 0 || match.Opaque is not null)
            {
                continue;
            }

            if ((shape < 0 || shapes[shape].Mask != match.Mask) && !shapeOf.TryGetValue(match.Mask, out shape))
            {
                shapeOf[match.Mask] = shape = shapes.Count;
                shapes.Add((match.Mask, priority));
            }

            shapes[shape] = (match.Mask, Math.Max(priority, shapes[shape].TopPriority));
            var hash = match.Value.GetHashCode();
            ref var bucket = ref _buckets[hash & (_buckets.Length - 1)];
            _chains[index] = (hash, shape, bucket);
            bucket = index;
        }

        _shapes = [.. shapes];
        SearchOrder = [.. Enumerable.Range(0, _shapes.Length).OrderByDescending(s => _shapes[s].TopPriority)];
    }

    public IReadOnlyList<FlowEntry> Entries => _entries;

    private int[] SearchOrder { get; }

    /// <summary>The entry of highest priority, if any. <paramref name="tied"/> says that its equal would treat the packet otherwise.</summary>
    public FlowEntry? Lookup(in Headers packet, out bool tied)
    {
        FlowEntry? best = null;
        tied = false;
        foreach (var shape in SearchOrder)
        {
            if (best is not null && best.Rule.Priority > _shapes[shape].TopPriority)
            {
                break;
            }

            var key = packet & _shapes[shape].Mask;
            var hash = key.GetHashCode();
            for (var index = _buckets[hash & (_buckets.Length - 1)]; index >= 0; index = _chains[index].Next)
            {
                if (!IsHit(index, shape, hash, key))
                {
                    continue;
                }

                var hit = _entries[index];
                if (best is null || hit.Rule.Priority > best.Rule.Priority)
                {
                    (best, tied) = (hit, false);
                }
                else if (hit.Rule.Priority == best.Rule.Priority)
                {
                    tied |= !hit.Rule.Treatment.Equals(best.Rule.Treatment);
                }
            }
        }

        return best;
    }

    /// <summary>Appends the index in <see cref="Entries"/> of every entry that the packet meets.</summary>
    public void CollectHits(in Headers packet, List<int> hits)
    {
        foreach (var shape in SearchOrder)
        {
            var key = packet & _shapes[shape].Mask;
            var hash = key.GetHashCode();
            for (var index = _buckets[hash & (_buckets.Length - 1)]; index >= 0; index = _chains[index].Next)
            {
                if (IsHit(index, shape, hash, key))
                {
                    hits.Add(index);
                }
            }
        }
    }

    private bool IsHit(int index, int shape, int hash, in Headers key) =>
        _chains[index].Hash == hash && _chains[index].Shape == shape && _entries[index].Rule.Match.Value == key;
}
