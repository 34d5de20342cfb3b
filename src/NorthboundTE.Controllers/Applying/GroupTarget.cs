using NorthboundTE.Core.Groups;
using NorthboundTE.Core.Plans;

namespace NorthboundTE.Controllers.Applying;

/// <summary>What one switch is to hold under one of our group ids: <paramref name="Group"/>, or nothing.</summary>
internal sealed record GroupTarget(string SwitchId, uint Id, FailoverGroup? Group)
{
    public bool IsRemoval => Group is null;

    public static GroupTarget Of(GroupChange change) =>
        new(change.SwitchId, change.Id, change.Kind == ChangeKind.Remove ? null : change.Group);
}
