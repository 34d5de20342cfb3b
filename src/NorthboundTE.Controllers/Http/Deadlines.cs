using NorthboundTE.Core;

namespace NorthboundTE.Controllers.Http;

/// <summary>What the deadline of a connection and the deadline of one job have in common.</summary>
internal static class Deadlines
{
    /// <summary>Well within what a timer can hold.</summary>
    public static TimeSpan Longest { get; } = TimeSpan.FromDays(30);

    public static bool IsOutOfRange(TimeSpan? deadline) => deadline <= TimeSpan.Zero || deadline > Longest;

    public static InputException Passed(TimeSpan? deadline, Uri address, OperationCanceledException cause)
    {
        var passed = $"The deadline of {deadline?.TotalSeconds:0.###} s passed";
        return new InputException($"{passed} while waiting for the controller at {address}.", cause);
    }
}
