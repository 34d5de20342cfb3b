using NorthboundTE.Core.Plans;

namespace NorthboundTE.Core.Groups;

/// <summary>One write of a group of ours: an addition or a removal.</summary>
/// <param name="Group">Null only for the removal of a group that is not as we write them.</param>
public sealed record GroupChange(string SwitchId, ChangeKind Kind, uint Id, FailoverGroup? Group);
