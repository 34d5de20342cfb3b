namespace NorthboundTE.Core;

/// <summary>A file, setting or reply cannot be used. The message is for the operator, and names the cause.</summary>
public class InputException(string message, Exception? cause = null) : Exception(message, cause);
