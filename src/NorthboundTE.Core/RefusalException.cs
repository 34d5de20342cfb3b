namespace NorthboundTE.Core;

/// <summary>
/// No safe plan exists, or the one at hand is stale. Nothing was written; the message says what is in the way.
/// </summary>
public class RefusalException(string message) : Exception(message);
