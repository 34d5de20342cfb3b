using NorthboundTE.Core.Groups;
using NorthboundTE.Core.Rules;

namespace NorthboundTE.Controllers;

/// <summary>A group of any app's, and whether its switch has it.</summary>
/// <param name="IsOnSwitch">
/// Also true of a pending group that the switch has, but that the controller's store has lost or is changing.
/// </param>
public sealed record ListedGroup(GroupEntry Entry, bool IsOnSwitch)
{
    /// <summary>Null unless the buckets of a fast-failover group are as we write them.</summary>
    /// <param name="buckets">In the switch's order, with null for one that does not watch just a port.</param>
    internal static FailoverGroup? FailoverOf(uint id, IReadOnlyList<Bucket?> buckets)
    {
        if (buckets is not [{ Treatment.PlainOutput: not null } primary, { } backup])
        {
            return null;
        }

        var endsInOneOutput = backup.Treatment is { Actions: [.., Output], Outputs.Length: 1 };
        var isModelled = !backup.Treatment.Actions.OfType<OpaqueAction>().Any();
        return endsInOneOutput && isModelled ? new FailoverGroup(id, primary, backup) : null;
    }
}
