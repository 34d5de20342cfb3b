namespace NorthboundTE.Cli;

/// <summary>Scripts depend on these numbers.</summary>
internal enum ExitCode
{
    Done = 0,
    Error = 1,

    /// <summary>Only with <c>--detailed-exitcode</c>.</summary>
    ChangesPending = 2,

    /// <summary>Unsafe or stale; nothing was written.</summary>
    Refused = 3,

    /// <summary>An apply stopped part-way, and left the network safe.</summary>
    Stopped = 4,
}
