namespace NorthboundTE.Controllers.Http;

/// <summary>What a request is for, which decides how hard it is tried.</summary>
internal enum CallKind
{
    /// <summary>Goes to the next node as well when the one in use is slow to answer.</summary>
    Read,

    /// <summary>Goes to one node at a time, since a copy that landed late could undo a later write.</summary>
    Write,
}
