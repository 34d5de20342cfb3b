using NorthboundTE.Cli.Reading;
using NorthboundTE.Cli.Shell;
using NorthboundTE.Cli.Writing;
using NorthboundTE.Controllers.Measuring;
using NorthboundTE.Core;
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
            "Withdraw all of nbte's rules and groups, and no one else's",
            "nbte clear --controller http://127.0.0.1:8181 --yes"
        ) => AddSettings(NetworkSettings | SettingGroup.Writing | SettingGroup.Output);

    protected override async Task<WrittenPlan> PlanAndWriteAsync(Invocation invocation, ControllerSource source)
    {
        var session = new ControllerSession(invocation, source);
        var snapshot = await session.Network.ReadSettledAsync(invocation.Stop);
        return await ShowAndWriteAsync(invocation, session, MakePlan(snapshot));
    }

    private static Plan MakePlan(Snapshot snapshot)
    {
        // The rules name their own flows, so a demands file that has gone wrong need not stand in the way.
        var plan = Planner.Clear(snapshot, TrafficMeter.Measure(snapshot));
        var tablesAfter = snapshot.OfflineTables.Values.Concat(plan.Desired.Tables);
        var rulesLeft = tablesAfter.Sum(table => table.Count(entry => entry.Owner == Owner.Ours));
        var groupsAfter = plan.Desired.Groups.Values.SelectMany(groups => groups);
        var groupsLeft = groupsAfter.Count(entry => entry is { Owner: Owner.Ours, Deleting: false });
        if (rulesLeft + groupsLeft == 0)
        {
            return plan;
        }

        var andGroups = groupsLeft > 0 ? $" and {Units.Count(groupsLeft, "group")}" : "";
        var warning =
            $"switches that are offline or read-only keep {Units.Count(rulesLeft, "rule")}{andGroups} of ours";
        return plan with { Warnings = [.. plan.Warnings, warning] };
    }
}
