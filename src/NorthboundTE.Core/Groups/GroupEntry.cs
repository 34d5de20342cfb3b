using NorthboundTE.Core.Rules;

namespace NorthboundTE.Core.Groups;

/// <summary>A group as a controller lists it for a switch.</summary>
/// <param name="Owner"><see cref="Owner.Ours"/> or <see cref="Owner.Foreign"/>.</param>
/// <param name="Group">Null for another app's group, and for one of ours that is not as we write them.</param>
public sealed record GroupEntry(uint Id, Owner Owner, FailoverGroup? Group = null)
{
    /// <summary>The controller holds it, but has not seen it on the switch.</summary>
    public bool Pending { get; init; }

    /// <summary>The controller is deleting it. Its id is not free yet.</summary>
    public bool Deleting { get; init; }

    /// <summary>Whether a rule may point at it now.</summary>
    public bool IsUsable => Group is not null && !Pending && !Deleting;
}
