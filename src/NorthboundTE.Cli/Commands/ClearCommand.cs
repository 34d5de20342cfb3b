using NorthboundTE.Cli.Shell;
using NorthboundTE.Cli.Work;
using NorthboundTE.Controllers.Measuring;
using NorthboundTE.Core.Plans;
using NorthboundTE.Core.Rules;
using NorthboundTE.Formats.Settings;
using NorthboundTE.Formats.Text;
using NorthboundTE.Strategies;

namespace NorthboundTE.Cli.Commands;

internal sealed class ClearCommand : WritingCommand
{
    public ClearCommand()
        : base(
            "clear",
            "Withdraw all of nbte's rules, and no one else's",
            "nbte clear --controller http://127.0.0.1:8181 --yes"
        ) => OfferSettings(Source.Settings | SettingGroup.Writing | SettingGroup.Output);

    protected override async Task<Plan> MakePlanAsync(Invocation invocation, Source source, LivePlanner? planner)
    {
        var snapshot = await source.ReadSettledAsync(invocation.Stop);

        // The rules name their own flows, so a demands file that has gone wrong need not stand in the way.
        var plan = Planner.Clear(snapshot, TrafficMeter.Measure(snapshot));
        var beyondReach = snapshot
            .OfflineTables.Values.Concat(plan.Desired.Tables)
            .Sum(table => table.Count(entry => entry.Owner == Owner.Ours));
        return beyondReach == 0
            ? plan
            : plan with
            {
                Warnings =
                [
                    .. plan.Warnings,
                    $"switches that are offline or read-only keep {Units.Count(beyondReach, "rule")} of ours",
                ],
            };
    }
}
