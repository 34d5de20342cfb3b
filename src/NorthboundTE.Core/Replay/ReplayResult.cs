using NorthboundTE.Core.Plans;

namespace NorthboundTE.Core.Replay;

/// <summary>What planning on each interval of recorded traffic would have done.</summary>
/// <param name="FirstPlan">The first that was applied. Its network and settings hold for all.</param>
/// <param name="Cycles">One for each interval but the last, and at least one.</param>
/// <param name="EcmpMetric">What a link costs ECMP, in words that follow "on".</param>
public sealed record ReplayResult(Plan FirstPlan, IReadOnlyList<ReplayCycle> Cycles, string EcmpMetric)
{
    /// <summary>The factor by which the recorded rates were multiplied.</summary>
    public double Scale { get; init; } = 1;

    public IReadOnlyList<string> Warnings { get; init; } = [];
}
