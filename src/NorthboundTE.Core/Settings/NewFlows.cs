namespace NorthboundTE.Core.Settings;

/// <summary>What becomes of a flow that we do not know yet.</summary>
public enum NewFlows
{
    /// <summary><see cref="Report"/> where a reactive app is active, else <see cref="Forward"/>.</summary>
    Auto,

    /// <summary>
    /// It meets a gap in the default routes and reaches the reactive app, from whose rule the next run learns of it.
    /// </summary>
    Report,

    /// <summary>Complete default routes deliver it at once, unseen.</summary>
    Forward,
}
