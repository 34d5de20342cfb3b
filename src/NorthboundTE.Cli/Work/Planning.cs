using NorthboundTE.Core;
using NorthboundTE.Core.Plans;
using NorthboundTE.Core.Settings;
using NorthboundTE.Formats.Settings;
using NorthboundTE.Strategies;

namespace NorthboundTE.Cli.Work;

internal static class Planning
{
    /// <summary>The settings for a plan, with the tunnels of the tunnels file in them.</summary>
    public static PlanSettings ForPlan(this Configuration settings) =>
        settings.TunnelsFile is { } path
            ? settings.Plan with
            {
                Tunnels = settings.Plan.Tunnels with { Chosen = TunnelsFile.Read(path).Tunnels },
            }
            : settings.Plan;

    /// <summary>Reads the tunnels file ahead of the plan, so that a mistake in it does not wait for a sample. Returns its warnings.</summary>
    public static IReadOnlyList<string> CheckTunnels(this Configuration settings) =>
        settings.TunnelsFile is { } path ? TunnelsFile.Read(path).Warnings : [];

    /// <summary>Cancelling returns at once. The planner, which can only be hurried, then runs out unheeded.</summary>
    /// <param name="chosen">From <see cref="ForPlan"/>.</param>
    public static async Task<Plan> PlanAsync(
        Observation seen,
        Configuration settings,
        PlanSettings chosen,
        TimeProvider time,
        IProgress<string>? progress,
        CancellationToken cancellation
    )
    {
        using var hurry = new CancellationTokenSource(settings.TimeLimit ?? Timeout.InfiniteTimeSpan, time);
        var token = hurry.Token;
        try
        {
            var plan = await Task.Run(
                    () => Planner.Plan(seen.Snapshot, seen.Demands, chosen, progress, token),
                    cancellation
                )
                .WaitAsync(cancellation);
            plan = plan with { Warnings = [.. plan.Warnings, .. CapacityHint.For(seen, plan.Before)] };
            return settings.TunnelsFile is null || chosen.Strategy == "tunnels"
                ? plan
                : plan with
                {
                    Warnings =
                    [
                        .. plan.Warnings,
                        $"the tunnels file has no effect on {chosen.Strategy}; it is for --strategy tunnels",
                    ],
                };
        }
        finally
        {
            await hurry.CancelAsync();
        }
    }

    public static void RequireHosts(Snapshot snapshot)
    {
        if (snapshot.Network.Switches.Count == 0)
        {
            throw new InputException("no switch is online; check that the switches are connected to the controller");
        }

        if (snapshot.Network.Hosts.Count == 0 && NetworkOverrides.LeftOutDeclaredHost(snapshot))
        {
            throw new InputException("no hosts are known, as those in the settings were left out; see the warnings");
        }

        if (snapshot.Network.Hosts.Count == 0)
        {
            throw new InputException(
                "no hosts are known. A controller learns of a host when it sends a packet, and OpenDaylight only with a host tracker. "
                    + "Declare them in a settings file (--config) as: hosts: [{ name: h1, mac: \"00:00:00:00:00:01\", ip: 10.0.0.1, at: SWITCH/PORT }]"
            );
        }
    }
}
