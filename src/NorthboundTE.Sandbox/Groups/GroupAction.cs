using NorthboundTE.Core.Rules;

namespace NorthboundTE.Sandbox.Groups;

/// <summary>Hands the packet to the group that has this id on the switch, whatever its buckets are by then.</summary>
internal sealed record GroupAction(uint Id) : RuleAction
{
    /// <summary>The first group that a treatment points at, if any.</summary>
    public static uint? IdIn(Treatment treatment)
    {
        foreach (var action in treatment.Actions)
        {
            if (action is GroupAction group)
            {
                return group.Id;
            }
        }

        return null;
    }
}
