namespace NorthboundTE.Controllers.Json;

/// <summary>Valid JSON that does not fit its wire record.</summary>
internal sealed class RecordException(string cause, int line, Exception inner) : FormatException(cause, inner)
{
    /// <summary>Counted from 1.</summary>
    public int Line { get; } = line;
}
