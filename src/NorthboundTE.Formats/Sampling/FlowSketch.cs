using NorthboundTE.Core.Rules;

namespace NorthboundTE.Formats.Sampling;

/// <summary>
/// Finds the largest of any number of flows in fixed memory.
/// <para>
/// Small flows live in a synopsis by randomised counter sharing (Li, Chen and Ling): a flow owns a few counters, chosen
/// by hash from a pool that all share, and each packet goes to one of them at random. The paper estimates a flow by
/// their sum less the noise; we take their median, since the sum inflates every small flow that shares one counter
/// with a large one.
/// </para>
/// <para>
/// A synopsis cannot list its flows, so a table of candidates holds the keys. A flow enters when its estimate beats the
/// smallest in its bucket, and from then on is counted exactly and adds no noise to the pool.
/// </para>
/// </summary>
internal sealed class FlowSketch
{
    /// <summary>Odd, so that there is a median, which three counters shared with large flows do not move.</summary>
    private const int CountersPerFlow = 7;

    /// <summary>Enough slots that large flows seldom compete for one, and few enough to scan for each packet.</summary>
    private const int BucketSize = 16;

    private const int BytesPerKey = 64;
    private const int BytesPerCandidate = BytesPerKey + sizeof(int) + (2 * sizeof(double));

    /// <summary>Fixed, so that the counters are drawn alike in every run.</summary>
    private const int Seed = 1;

    /// <summary>The bytes set aside for object headers and what the runtime rounds up.</summary>
    private const int Overhead = 20_000;

    private readonly float[] _pool;
    private readonly int[] _hashes;
    private readonly Headers[] _keys;
    private readonly double[] _sizes;

    /// <summary>The part of each candidate's size that it brought from the pool, where it still lies.</summary>
    private readonly double[] _pooled;

    private readonly Random _random = new(Seed);
    private double _poolTotal;

    /// <param name="memory">In bytes, all told: half for the pool and half for the candidates.</param>
    public FlowSketch(int memory)
    {
        var half = (memory - Overhead) / 2;
        var candidates = half / BytesPerCandidate / BucketSize * BucketSize;
        _pool = new float[half / sizeof(float)];
        _hashes = new int[candidates];
        _keys = new Headers[candidates];
        _sizes = new double[candidates];
        _pooled = new double[candidates];
    }

    /// <summary>The flows that have a slot in the table, with their estimated sizes, in no order.</summary>
    public IEnumerable<(Headers Key, double Size)> Candidates =>
        _keys.Zip(_sizes).Where(candidate => candidate.Second > 0);

    public void Add(in Headers flow, double size)
    {
        var hash = flow.GetHashCode();
        var bucket = Pick(hash, CountersPerFlow, _keys.Length / BucketSize) * BucketSize;
        var smallest = bucket;
        for (var slot = bucket; slot < bucket + BucketSize; slot++)
        {
            // Slots are filled in order and never emptied, so a free one means that this flow is new.
            if (_sizes[slot] == 0 || (_hashes[slot] == hash && _keys[slot] == flow))
            {
                _hashes[slot] = hash;
                _keys[slot] = flow;
                _sizes[slot] += size;
                return;
            }

            smallest = _sizes[slot] < _sizes[smallest] ? slot : smallest;
        }

        var counter = Pick(hash, _random.Next(CountersPerFlow), _pool.Length);
        _pool[counter] += (float)size;
        _poolTotal += size;

        // Most packets are of small flows, and one counter is enough to tell.
        if (_pool[counter] * CountersPerFlow <= _sizes[smallest])
        {
            return;
        }

        var estimate = Math.Max(size, Estimate(hash));
        if (estimate > _sizes[smallest])
        {
            ReturnToPool(smallest);
            _hashes[smallest] = hash;
            _keys[smallest] = flow;
            _sizes[smallest] = estimate;
            _pooled[smallest] = estimate;
        }
    }

    /// <summary>The flow's n-th choice among <paramref name="count"/> places, by SplitMix64.</summary>
    private static int Pick(int hash, int n, int count)
    {
        var bits = (((ulong)(uint)hash << 8) + (ulong)n + 1) * 0x9E37_79B9_7F4A_7C15;
        bits = (bits ^ (bits >> 30)) * 0xBF58_476D_1CE4_E5B9;
        bits = (bits ^ (bits >> 27)) * 0x94D0_49BB_1331_11EB;
        return (int)(((bits >> 32) * (ulong)count) >> 32);
    }

    private double Estimate(int hash)
    {
        Span<float> counters = stackalloc float[CountersPerFlow];
        for (var n = 0; n < CountersPerFlow; n++)
        {
            counters[n] = _pool[Pick(hash, n, _pool.Length)];
        }

        counters.Sort();
        var median = counters[CountersPerFlow / 2];
        var noise = _poolTotal / _pool.Length;
        return CountersPerFlow * (median - noise);
    }

    private void ReturnToPool(int slot)
    {
        var counted = _sizes[slot] - _pooled[slot];
        _poolTotal += counted;
        for (var n = 0; n < CountersPerFlow; n++)
        {
            _pool[Pick(_hashes[slot], n, _pool.Length)] += (float)(counted / CountersPerFlow);
        }
    }
}
