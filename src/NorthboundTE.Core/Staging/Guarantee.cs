namespace NorthboundTE.Core.Staging;

/// <summary>What must hold on every path that a packet can take during a stage, strongest first.</summary>
internal enum Guarantee
{
    /// <summary>Rules alone carry it to its <see cref="AffectedProbe.Goal"/>.</summary>
    GoalByRules,

    /// <summary>It reaches its goal with the reactive app's help, whichever shortest path that app takes.</summary>
    GoalOnAnyPath,

    /// <summary>It reaches its goal if that app takes the path that the verifier expects of it.</summary>
    GoalOnExpectedPath,

    /// <summary>
    /// It may be lost, but is not left without a rule, or given to anyone, while it carries a tag of ours.
    /// </summary>
    NoStrayTag,

    /// <summary>It may be lost in any way, but does not loop.</summary>
    NoLoop,
}
