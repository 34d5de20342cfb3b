using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;

namespace NorthboundTE.Core.Staging;

/// <summary>
/// ONOS deletes from an OpenFlow 1.0 switch by wildcard, which also takes every narrower rule, whoever owns it. So the
/// narrower rules must go first.
/// </summary>
internal sealed class WildcardDeletes(Network network, Transition transition)
{
    /// <summary>Whether a change is a removal that would take along a rule which is to stay, or to go first.</summary>
    public bool WouldTakeOthers(Slot slot)
    {
        if (slot.Target is not null || !network.Switches[slot.Switch].IsOpenFlow10)
        {
            return false;
        }

        foreach (var other in transition.SlotsOf(slot.Switch))
        {
            if (other == slot || other.AnyEntry.Owner == Owner.Reactive || !slot.Match.Covers(other.Match))
            {
                continue;
            }

            var stays = other.Target is not null;

            // Two rules with one match cover each other, and can only go together.
            var goesFirst = other.Current is not null && !other.Match.Equals(slot.Match);
            if (stays || goesFirst)
            {
                return true;
            }
        }

        return false;
    }
}
