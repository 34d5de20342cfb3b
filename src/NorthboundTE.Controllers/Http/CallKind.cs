namespace NorthboundTE.Controllers.Http;

/// <summary>What a request is for, which decides how hard it is tried.</summary>
[Flags]
internal enum CallKind
{
    /// <summary>Goes to the next node as well when the one in use is slow to answer.</summary>
    Read = 0,

    /// <summary>Goes to one node at a time, since a copy that landed late could undo a later write.</summary>
    Write = 1,

    /// <summary>There is another way to do the same, so a 500 is tried only a few times.</summary>
    HasFallback = 2,

    /// <summary>We can do without the reply, so no failure is waited out.</summary>
    Optional = 4,
}
