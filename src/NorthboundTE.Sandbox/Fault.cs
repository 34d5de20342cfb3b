namespace NorthboundTE.Sandbox;

/// <summary>A request as it arrived. <paramref name="Path"/> is not decoded, and includes the query.</summary>
public sealed record SandboxRequest(string Method, string Path, string Body)
{
    public bool IsWrite => Method != "GET";
}

/// <summary>What goes wrong with one request.</summary>
public abstract record Fault
{
    private Fault() { }

    /// <summary>The request has no effect, and gets this reply.</summary>
    public sealed record Answer(
        int Status,
        string Body = "",
        string ContentType = "text/html",
        TimeSpan? RetryAfter = null
    ) : Fault;

    /// <summary>The request takes effect, and then the connection breaks.</summary>
    public sealed record LoseReply : Fault;

    /// <summary>The request is held until the task ends and then served, unless the client has given up.</summary>
    public sealed record Stall(Task Until) : Fault;
}
