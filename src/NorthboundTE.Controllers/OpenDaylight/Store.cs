namespace NorthboundTE.Controllers.OpenDaylight;

/// <summary>Which of OpenDaylight's two stores a reply came from.</summary>
internal enum Store
{
    /// <summary>What the switches last reported.</summary>
    Operational,

    /// <summary>What clients asked for.</summary>
    Config,
}
