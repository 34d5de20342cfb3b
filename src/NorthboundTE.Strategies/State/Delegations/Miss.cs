using NorthboundTE.Core.Rules;

namespace NorthboundTE.Strategies.State.Delegations;

/// <summary>
/// What the remote switch does with a marked packet that meets no copy, such as the first of a new flow.
/// </summary>
internal enum Miss
{
    /// <summary>
    /// Unmarks it and sends it back. The origin reports it from the cable's port, where the reactive app's rule can
    /// then carry it.
    /// </summary>
    HandBack,

    /// <summary>
    /// Has the origin unmark it and forward it to the remote switch, which lies on its way and reports it.
    /// </summary>
    PassOn,

    /// <summary>
    /// Has the origin unmark and report it. Our rules shadow the app's, so the controller forwards every packet of the
    /// flow.
    /// </summary>
    ReportAtOrigin,

    /// <summary>Unmarks and reports it. Here too the controller forwards every packet.</summary>
    ReportAtRemote,

    Drop,
}

/// <param name="Packets">Everything for one host, or everything.</param>
internal readonly record struct MissRule(Match Packets, Miss Miss);
