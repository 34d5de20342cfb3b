using NorthboundTE.Core.Rules;

namespace NorthboundTE.Core.Staging;

/// <summary>The tables on their way from one snapshot to another: every rule of either, each in its <see cref="Slot"/>.</summary>
internal sealed class Transition
{
    private readonly Slot[][] _slots;
    private readonly FlowTable[] _tables;

    public Transition(Snapshot current, Snapshot desired)
    {
        _slots = new Slot[current.Tables.Count][];
        _tables = new FlowTable[_slots.Length];
        Parallel.For(0, _slots.Length, @switch =>
        {
            _slots[@switch] = [.. Pair(@switch, current.Tables[@switch], desired.Tables[@switch])];
            _tables[@switch] = new FlowTable(_slots[@switch].Select(slot => slot.Sample));
        });
    }

    public IEnumerable<Slot> Slots => _slots.SelectMany(slots => slots);

    public IEnumerable<Slot> SlotsOf(int @switch) => _slots[@switch];

    /// <summary>The tables after the stages so far.</summary>
    public Snapshot Now(Snapshot start) =>
        start with
        {
            Tables = [.. _slots.Select(slots => slots.Select(slot => slot.Now).OfType<FlowEntry>().ToArray())],
        };

    public int Occupancy(int @switch) => _slots[@switch].Count(slot => slot.Now is not null);

    /// <summary>Appends the slots that a packet meets on a switch, highest priority first.</summary>
    public void CollectHits(int @switch, in Headers packet, List<int> scratch, List<Slot> hits)
    {
        scratch.Clear();
        _tables[@switch].CollectHits(packet, scratch);
        var first = hits.Count;
        foreach (var index in scratch)
        {
            var (slot, place) = (_slots[@switch][index], hits.Count);
            while (place > first && hits[place - 1].Rule.Priority < slot.Rule.Priority)
            {
                place--;
            }

            hits.Insert(place, slot);
        }
    }

    // Snapshot.With keeps the very entry of a rule that stays, so a slot is due exactly when its two entries differ.
    private static IEnumerable<Slot> Pair(
        int @switch,
        IReadOnlyList<FlowEntry> current,
        IReadOnlyList<FlowEntry> desired
    )
    {
        var installed = current
            .Where(entry => entry.Owner == Owner.Ours)
            .DistinctBy(entry => entry.Rule.Key)
            .ToDictionary(entry => entry.Rule.Key);
        foreach (var entry in desired)
        {
            var now =
                entry.Owner != Owner.Ours ? entry
                : installed.Count > 0 && installed.Remove(entry.Rule.Key, out var old) ? old
                : null;
            yield return new Slot(@switch, now, entry);
        }

        foreach (var entry in installed.Values)
        {
            yield return new Slot(@switch, entry, null);
        }
    }
}
