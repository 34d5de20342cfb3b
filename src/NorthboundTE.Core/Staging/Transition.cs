using NorthboundTE.Core.Rules;

namespace NorthboundTE.Core.Staging;

/// <summary>
/// The tables on their way from one snapshot to another: every rule of either, each in its <see cref="Slot"/>.
/// </summary>
internal sealed class Transition
{
    private readonly Slot[][] _slots;

    /// <summary>
    /// For each switch, a table with an entry for each slot, at the slot's index. Built when a packet first comes
    /// there.
    /// </summary>
    private readonly FlowTable?[] _tables;

    private readonly List<int> _hitIndexes = [];

    public Transition(Snapshot current, Snapshot desired)
    {
        _slots = InParallel.Map(current.Tables.Count, SlotsFor);
        _tables = new FlowTable[_slots.Length];

        Slot[] SlotsFor(int @switch)
        {
            return ReferenceEquals(current.Tables[@switch], desired.Tables[@switch])
                ? [.. current.Tables[@switch].Select(entry => new Slot(@switch, entry, entry))]
                : [.. PairByKey(@switch, current.Tables[@switch], desired.Tables[@switch])];
        }
    }

    public IEnumerable<Slot> Slots => _slots.SelectMany(slots => slots);

    public IEnumerable<Slot> DueSlots => Slots.Where(slot => slot.IsDue);

    public IReadOnlyList<Slot> SlotsOf(int @switch) => _slots[@switch];

    /// <summary>The tables after the stages so far.</summary>
    public IReadOnlyList<FlowEntry>[] CurrentTables() => [.. _slots.Select(CurrentEntries)];

    /// <summary>The number of entries on a switch after the stages so far.</summary>
    public int Occupancy(int @switch) => _slots[@switch].Count(slot => slot.Current is not null);

    /// <summary>Appends the slots that a packet matches on a switch, highest priority first. Not thread-safe.</summary>
    public void CollectHits(int @switch, in Headers packet, List<Slot> hits)
    {
        _hitIndexes.Clear();
        var table = _tables[@switch] ?? new FlowTable(_slots[@switch].Select(slot => slot.AnyEntry));
        _tables[@switch] = table;
        table.CollectHits(packet, _hitIndexes);

        // An insertion sort, as a packet matches only a few slots.
        var start = hits.Count;
        foreach (var index in _hitIndexes)
        {
            var slot = _slots[@switch][index];
            var position = hits.Count;
            while (position > start && hits[position - 1].Priority < slot.Priority)
            {
                position--;
            }

            hits.Insert(position, slot);
        }
    }

    private static FlowEntry[] CurrentEntries(Slot[] slots) =>
        [.. slots.Select(slot => slot.Current).OfType<FlowEntry>()];

    // Snapshot.With keeps the very entry of a rule that stays, so a slot is due exactly when its two entries differ.
    private static IEnumerable<Slot> PairByKey(
        int @switch,
        IReadOnlyList<FlowEntry> current,
        IReadOnlyList<FlowEntry> desired
    )
    {
        var unpaired = new Dictionary<RuleKey, FlowEntry>();
        foreach (var entry in current.Where(entry => entry.Owner == Owner.Ours))
        {
            unpaired.TryAdd(entry.Rule.Key, entry);
        }

        foreach (var entry in desired)
        {
            if (entry.Owner == Owner.Ours)
            {
                unpaired.Remove(entry.Rule.Key, out var installed);
                yield return new Slot(@switch, installed, entry);
            }
            else
            {
                yield return new Slot(@switch, current: entry, desired: entry);
            }
        }

        foreach (var entry in unpaired.Values)
        {
            yield return new Slot(@switch, entry, desired: null);
        }
    }
}
