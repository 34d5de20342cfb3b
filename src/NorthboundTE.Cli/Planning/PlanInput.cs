using NorthboundTE.Cli.Guards;
using NorthboundTE.Cli.Measuring;
using NorthboundTE.Cli.Reading;
using NorthboundTE.Cli.Shell;

namespace NorthboundTE.Cli.Planning;

/// <summary>Reads and checks all that a plan needs, for the commands that write nothing.</summary>
internal static class PlanInput
{
    public static async Task<Observation> ReadAsync(Invocation invocation, NetworkFiles files)
    {
        var settings = invocation.Settings;
        invocation.Terminal.Warn(settings.CheckTunnels());

        using var source = await files.OpenOrConnectAsync(invocation);
        var network = new NetworkReader(invocation, source);
        var first = await network.ReadSettledAsync(invocation.Stop);
        NetworkGuard.RequirePlannable(first, settings);

        var observation = await new TrafficReader(invocation, network).SampleAsync(first, invocation.Stop);
        if (!ReferenceEquals(observation.Snapshot, first))
        {
            NetworkGuard.RequirePlannable(observation.Snapshot, settings);
        }

        invocation.SizeLimit.CheckPlan(observation.Snapshot, observation.Demands, settings.Plan);
        return observation;
    }
}
