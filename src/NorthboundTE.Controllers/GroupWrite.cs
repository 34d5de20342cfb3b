using NorthboundTE.Core.Groups;

namespace NorthboundTE.Controllers;

/// <summary>Adds <paramref name="Group"/> to a switch. With no group, deletes our group that has this id.</summary>
/// <param name="Listed">What the controller last listed under the id, if anything.</param>
public sealed record GroupWrite(string SwitchId, uint Id, FailoverGroup? Group, ListedGroup? Listed);
