using NorthboundTE.Core;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Settings;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Core.Verification;

namespace NorthboundTE.Cli.Unattended;

/// <summary>Tells what a change of topology has done to our rules.</summary>
internal static class InstalledRules
{
    public static bool LoseTraffic(Snapshot snapshot, Demands demands, PlanSettings settings) =>
        snapshot.OurRules().Count > 0 && !Verifier.CheckInstalled(snapshot, demands, settings).IsSound;

    /// <summary>The rules whose packets take a backup, as their own port is down.</summary>
    public static IEnumerable<(int Switch, Rule Rule)> FailedOver(Snapshot snapshot)
    {
        foreach (var (@switch, rule) in snapshot.OurRules().All)
        {
            if (rule.Treatment.HasFailedOver(snapshot.Network, @switch))
            {
                yield return (@switch, rule);
            }
        }
    }
}
