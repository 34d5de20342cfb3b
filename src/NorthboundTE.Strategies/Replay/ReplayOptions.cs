using NorthboundTE.Core;
using NorthboundTE.Core.Plans;

namespace NorthboundTE.Strategies.Replay;

/// <summary>What shapes a replay, apart from the settings of its plans.</summary>
public sealed record ReplayOptions
{
    /// <summary>Multiplies every rate.</summary>
    public double Scale { get; init; } = 1;

    /// <summary>For each plan, and for each optimum.</summary>
    public TimeSpan? TimeLimit { get; init; }

    public TimeProvider Clock { get; init; } = TimeProvider.System;

    /// <summary>
    /// Throws a <see cref="RefusalException"/> for a plan that would not be applied unattended. The plan that first
    /// fills the tables is taken to be applied by hand, and is not checked.
    /// </summary>
    public Action<Plan>? Guard { get; init; }

    /// <summary>Is told the number of cycles done, after each.</summary>
    public IProgress<int>? Progress { get; init; }
}
