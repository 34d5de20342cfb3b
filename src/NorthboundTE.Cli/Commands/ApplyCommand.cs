using System.CommandLine;
using NorthboundTE.Cli.Guards;
using NorthboundTE.Cli.Planning;
using NorthboundTE.Cli.Reading;
using NorthboundTE.Cli.Settling;
using NorthboundTE.Cli.Shell;
using NorthboundTE.Cli.Writing;
using NorthboundTE.Core.Plans;
using NorthboundTE.Formats.SavedPlans;
using NorthboundTE.Formats.Settings;

namespace NorthboundTE.Cli.Commands;

internal sealed class ApplyCommand : WritingCommand
{
    private readonly Argument<string> _plan = new("PLAN")
    {
        Arity = ArgumentArity.ZeroOrOne,
        Description = "A file from 'nbte plan --out'; without one, plan afresh",
    };

    public ApplyCommand()
        : base(
            "apply",
            "Write a plan's rules, in stages that lose no traffic",
            "nbte apply next.plan --controller http://127.0.0.1:8181",
            "nbte apply --controller http://127.0.0.1:8181 --yes"
        )
    {
        Arguments.Add(_plan);
        AddSettings(PlanningSettings | SettingGroup.Writing);
    }

    protected override IEnumerable<string?> Inputs(Invocation invocation) =>
        base.Inputs(invocation).Append(invocation.Value(_plan));

    protected override Task<WrittenPlan> PlanAndWriteAsync(Invocation invocation, ControllerSource source) =>
        invocation.Value(_plan) is { } path
            ? WriteSavedAsync(invocation, source, path)
            : WriteAfreshAsync(invocation, source);

    private static async Task<Plan> PlanAsync(Invocation invocation, LivePlanner planner)
    {
        // The network is read before any file, so that a mistake in one still leaves something to repair on.
        var settings = invocation.Settings;
        var first = await planner.ReadAsync(awaitPending: true, invocation.Stop);
        invocation.Terminal.Warn(settings.CheckTunnels());
        var observation = await planner.SampleAsync(first, invocation.Stop);
        return await planner.PlanAsync(observation, settings.ForPlan(), settings.TimeLimit, invocation.Stop);
    }

    /// <summary>A saved plan is written as it was reviewed, or not at all. No repair takes its place.</summary>
    private async Task<WrittenPlan> WriteSavedAsync(Invocation invocation, ControllerSource source, string path)
    {
        var saved = SavedPlanFile.Read(path);
        var session = new ControllerSession(invocation, source);
        var snapshot = await session.Network.ReadSettledAsync(invocation.Stop);
        saved.EnsureCurrent(snapshot);
        NetworkGuard.RequirePlannable(snapshot, invocation.Settings);

        var demands = session.Traffic.ReadWithoutSampling(snapshot);
        return await ShowAndWriteAsync(invocation, session, saved.On(snapshot, demands));
    }

    private async Task<WrittenPlan> WriteAfreshAsync(Invocation invocation, ControllerSource source)
    {
        var terminal = invocation.Terminal;
        var overrides = new CautiousOverrides(invocation.Settings.Network);
        var network = new NetworkReader(source, overrides.ApplyTo, terminal.Unreported);
        var session = new ControllerSession(invocation, source.Controller, network, terminal);
        var steady = new SteadyTopology(invocation.Time, ReportWait);
        var planner = new LivePlanner(invocation, session, overrides, steady);

        var written = await WriteOrRepairAsync(invocation, session, planner);
        if (written.Outcome.IsComplete)
        {
            return written;
        }

        return await RepairAroundStuckSwitchesAsync(invocation, session, planner, written);

        void ReportWait(string reason) => terminal.Report($"Waiting for the topology to settle, as {reason}");
    }

    private async Task<WrittenPlan> WriteOrRepairAsync(
        Invocation invocation,
        ControllerSession session,
        LivePlanner planner
    )
    {
        try
        {
            var plan = await PlanAsync(invocation, planner);
            return await ShowAndWriteAsync(invocation, session, plan);
        }
        catch (Exception obstacle) when (obstacle is not DeclinedException && !invocation.Stop.IsCancellationRequested)
        {
            var repair = await planner.TryRepairAsync(obstacle, invocation.Stop);
            if (repair is null)
            {
                throw;
            }

            return await ShowAndWriteAsync(invocation, session, repair);
        }
    }

    private async Task<WrittenPlan> RepairAroundStuckSwitchesAsync(
        Invocation invocation,
        ControllerSession session,
        LivePlanner planner,
        WrittenPlan last
    )
    {
        try
        {
            while (await planner.TryRepairAsync(last.Outcome, invocation.Stop) is { } repair)
            {
                var repaired = await ShowAndWriteAsync(invocation, session, repair);
                invocation.Terminal.Say($"stopped: {last.Outcome.Message}");
                last = repaired with { FollowsStoppedApply = true };
            }
        }
        catch (Exception error) when (Failure.Of(error, invocation.Stop) is { } failure)
        {
            // Rules have been written, which the exit code of this failure would deny.
            invocation.Terminal.Warn($"no repair was made: {failure.Message}");
        }

        return last;
    }
}
