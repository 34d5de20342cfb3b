using NorthboundTE.Core.Networks;

namespace NorthboundTE.Core.Staging;

/// <summary>
/// The entries that are free as a stage begins, and which additions get them. A removal frees its entry only for the
/// next stage, as the additions of its own stage may land first.
/// </summary>
internal sealed class TableRoom
{
    private readonly int[] _freeEntries;

    public TableRoom(Network network, Transition transition)
    {
        _freeEntries = new int[network.Switches.Count];
        for (var @switch = 0; @switch < _freeEntries.Length; @switch++)
        {
            _freeEntries[@switch] = network.Switches[@switch].TableSize - transition.Occupancy(@switch);
        }
    }

    /// <summary>
    /// The order in which scarce entries are given out: first to the additions that removals wait for.
    /// </summary>
    private enum Precedence
    {
        Route,

        /// <summary>A rule of a flow that also has rules to change or to remove.</summary>
        MovingFlow,
        OtherFlow,
    }

    /// <summary>Whether a change is an addition to a full table.</summary>
    public bool IsLackingFor(Slot slot) => slot.NeedsRoom && _freeEntries[slot.Switch] <= 0;

    /// <summary>As many of the safe changes as the tables have room for.</summary>
    /// <param name="due">All the changes that are left, safe or not.</param>
    public List<Slot> Admit(List<Slot> safe, List<Slot> due)
    {
        if (HasRoomForAll(due))
        {
            return safe;
        }

        var ordered = InOrderOfPrecedence(safe, due);

        // Routes that are not safe yet have their entries reserved, unless nothing else would move.
        var waitingRoutes = due.Except(safe).Where(slot => slot.NeedsRoom && !slot.IsFlowRule);
        var reservedForRoutes = waitingRoutes.CountBy(slot => slot.Switch).ToDictionary();
        var stage = TakeThoseThatFit(ordered, reservedForRoutes);
        return stage.Count > 0 ? stage : TakeThoseThatFit(ordered, reservedForRoutes: []);
    }

    private static IEnumerable<Slot> InOrderOfPrecedence(List<Slot> safe, List<Slot> due)
    {
        var movingFlows = due.Where(slot => !slot.NeedsRoom).Select(slot => slot.Match).ToHashSet();
        return safe.OrderBy(PrecedenceOf);

        Precedence PrecedenceOf(Slot slot)
        {
            if (!slot.IsFlowRule)
            {
                return Precedence.Route;
            }

            return movingFlows.Contains(slot.Match) ? Precedence.MovingFlow : Precedence.OtherFlow;
        }
    }

    private bool HasRoomForAll(List<Slot> changes)
    {
        var additionsBySwitch = changes.Where(slot => slot.NeedsRoom).CountBy(slot => slot.Switch);
        return additionsBySwitch.All(additions => additions.Value <= _freeEntries[additions.Key]);
    }

    private List<Slot> TakeThoseThatFit(IEnumerable<Slot> changes, Dictionary<int, int> reservedForRoutes)
    {
        int[] entriesLeft = [.. _freeEntries];
        var taken = new List<Slot>();
        foreach (var slot in changes)
        {
            if (slot.NeedsRoom)
            {
                var reserved = slot.IsFlowRule ? reservedForRoutes.GetValueOrDefault(slot.Switch) : 0;
                if (entriesLeft[slot.Switch] <= reserved)
                {
                    continue;
                }

                entriesLeft[slot.Switch]--;
            }

            taken.Add(slot);
        }

        return taken;
    }
}
