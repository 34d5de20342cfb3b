using NorthboundTE.Cli.Planning;
using NorthboundTE.Cli.Writing;

namespace NorthboundTE.Cli.Unattended;

/// <summary>What one cycle of a run works with.</summary>
/// <param name="Cancellation">Is signalled when the cycle is abandoned, or the run is told to stop.</param>
/// <param name="Stop">Is signalled when the run is told to stop.</param>
internal sealed record Cycle(
    DueCycle Due,
    ControllerSession Session,
    LivePlanner Planner,
    CancellationToken Cancellation,
    CancellationToken Stop
);
