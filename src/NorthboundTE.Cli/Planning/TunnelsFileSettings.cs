using NorthboundTE.Core.Settings;
using NorthboundTE.Formats.Settings;

namespace NorthboundTE.Cli.Planning;

/// <summary>Brings the tunnels file into the settings.</summary>
internal static class TunnelsFileSettings
{
    /// <summary>The settings for a plan, with the tunnels of the tunnels file in them.</summary>
    public static PlanSettings ForPlan(this Configuration settings)
    {
        if (settings.TunnelsFile is not { } path)
        {
            return settings.Plan;
        }

        var tunnels = settings.Plan.Tunnels with { Chosen = TunnelsFile.Read(path).Tunnels };
        return settings.Plan with { Tunnels = tunnels };
    }

    /// <summary>Reads the tunnels file ahead of the plan, so that a mistake in it does not wait for a sample.</summary>
    /// <returns>The file's warnings.</returns>
    public static IReadOnlyList<string> CheckTunnels(this Configuration settings) =>
        settings.TunnelsFile is { } path ? TunnelsFile.Read(path).Warnings : [];
}
