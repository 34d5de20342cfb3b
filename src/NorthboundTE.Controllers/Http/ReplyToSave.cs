using NorthboundTE.Core;

namespace NorthboundTE.Controllers.Http;

/// <summary>A request, and the file that its reply is saved as.</summary>
internal sealed record ReplyToSave<TApi>(string File, Request<TApi, HttpResponseMessage> Request)
{
    /// <summary>What to save if the controller has no such data.</summary>
    public byte[]? WhenAbsent { get; init; }

    /// <summary>Makes the reply optional: gives what to save after any failure.</summary>
    public Func<InputException, Task<byte[]>>? WhenFailed { get; init; }
}
