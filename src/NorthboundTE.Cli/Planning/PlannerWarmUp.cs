using NorthboundTE.Core;
using NorthboundTE.Core.Plans;
using NorthboundTE.Core.Scenarios;
using NorthboundTE.Core.Settings;
using NorthboundTE.Strategies;

namespace NorthboundTE.Cli.Planning;

/// <summary>
/// A small network's plan spends nearly all its time loading and compiling the planner's code. Planning a toy network
/// on another core does that work while the command line and the input are still being read.
/// </summary>
internal static class PlannerWarmUp
{
    // Enough for a choice of paths and for flows to share them, and so little that planning costs next to nothing.
    private const int Side = 2;
    private const int Flows = 8;

    /// <summary>Nothing waits for the warm-up, and its plan goes nowhere.</summary>
    public static void StartFor(string[] args)
    {
        if (args is ["plan" or "apply", ..] && Environment.ProcessorCount > 1)
        {
            _ = BackgroundPlanner.OnOwnThread(PlanToyNetwork, CancellationToken.None);
        }
    }

    private static Plan PlanToyNetwork()
    {
        var network = Fabrics.HyperX([Side, Side]);
        var demands = Workloads.Connections(network, Flows, seed: 1);
        return Planner.Plan(Snapshot.Of(network), demands, new PlanSettings());
    }
}
