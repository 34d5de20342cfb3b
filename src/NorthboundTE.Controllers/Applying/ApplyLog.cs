using Microsoft.Extensions.Logging;

namespace NorthboundTE.Controllers.Applying;

/// <summary>What an apply logs. Stages count from 1.</summary>
internal static partial class ApplyLog
{
    [LoggerMessage(LogLevel.Information, "Stage {Stage} of {Stages}: sending {Changes} changes")]
    public static partial void StageSent(this ILogger logger, int stage, int stages, int changes);

    [LoggerMessage(LogLevel.Information, "Stage {Stage} of {Stages}: confirmed")]
    public static partial void StageConfirmed(this ILogger logger, int stage, int stages);

    [LoggerMessage(LogLevel.Warning, "Stage {Stage} of {Stages}: {Changes} changes were not confirmed")]
    public static partial void StageUnconfirmed(this ILogger logger, int stage, int stages, int changes);

    [LoggerMessage(LogLevel.Information, "Stage {Stage} of {Stages}: {Changes} changes undone")]
    public static partial void StageUndone(this ILogger logger, int stage, int stages, int changes);
}
