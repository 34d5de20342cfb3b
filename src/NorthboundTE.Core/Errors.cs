namespace NorthboundTE.Core;

/// <summary>A file, setting or reply cannot be used. The message is for the operator, and names the cause.</summary>
public class InputException(string message, Exception? cause = null) : Exception(message, cause);

/// <summary>No safe plan exists, or the one at hand is stale. Nothing was written; the message says what is in the way.</summary>
public class RefusalException(string message) : Exception(message);
