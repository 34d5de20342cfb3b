using NorthboundTE.Core;

namespace NorthboundTE.Controllers.Http;

/// <summary>The controller reported success, but its reply is not the record that was asked for.</summary>
internal sealed class UnreadableReplyException(string message, Exception? cause = null)
    : InputException(message, cause);
