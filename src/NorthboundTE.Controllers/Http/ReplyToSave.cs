using NorthboundTE.Core;

namespace NorthboundTE.Controllers.Http;

/// <summary>A request, and the file that its reply is saved as.</summary>
internal sealed record ReplyToSave<TApi>(string File, Request<TApi> Request)
{
    /// <summary>What to save if the controller has no such data.</summary>
    public string? WhenAbsent { get; init; }

    /// <summary>Makes the reply optional: gives what to save after any failure.</summary>
    public Func<InputException, Task<string>>? WhenFailed { get; init; }
}
