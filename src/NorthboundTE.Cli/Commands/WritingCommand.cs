using System.CommandLine;
using NorthboundTE.Cli.Guards;
using NorthboundTE.Cli.Shell;
using NorthboundTE.Cli.Work;
using NorthboundTE.Controllers.Applying;
using NorthboundTE.Core;
using NorthboundTE.Core.Plans;
using NorthboundTE.Formats.SavedPlans;
using NorthboundTE.Formats.Text;
using NorthboundTE.Formats.Views;

namespace NorthboundTE.Cli.Commands;

/// <summary>A command that writes one plan: under the lock, within the guards, and only with the operator's consent.</summary>
internal abstract class WritingCommand : NbteCommand
{
    private readonly Option<bool> _yes = Toggle("--yes", "Do not ask before writing", "-y");
    private readonly PlanView _view = new();

    protected WritingCommand(string name, string description, params string[] examples)
        : base(name, description, examples) => Offer([_yes, .. _view.Options]);

    public sealed override async Task<ExitCode> RunAsync(Invocation invocation)
    {
        var (settings, terminal) = (invocation.Settings, invocation.Terminal);
        if (!invocation.Value(_yes) && !terminal.CanAsk)
        {
            throw new InputException($"there is no terminal to ask on; pass --yes to let 'nbte {Name}' write");
        }

        using var held = WriteLock.Take(settings.Connection.Nodes, settings.Guards.LockFolder);
        using var source = await Source.ConnectAsync(invocation);
        var planner = CreatePlanner(invocation, source);
        var written = await WriteOrRepairAsync(invocation, source, planner);
        var wasStopped = !written.Outcome.IsComplete;
        if (wasStopped && planner is not null)
        {
            written = await RepairAroundStuckSwitchesAsync(invocation, source, planner, written);
        }

        Report(invocation, written.Plan, written.Outcome);
        return wasStopped ? ExitCode.Stopped : ExitCode.Done;
    }

    /// <summary>Null for a command whose plan is no strategy's, and for which no repair may stand in.</summary>
    protected virtual LivePlanner? CreatePlanner(Invocation invocation, Source source) => null;

    protected abstract Task<Plan> MakePlanAsync(Invocation invocation, Source source, LivePlanner? planner);

    private async Task<Written> WriteOrRepairAsync(Invocation invocation, Source source, LivePlanner? planner)
    {
        try
        {
            var plan = await MakePlanAsync(invocation, source, planner);
            return await ShowAndWriteAsync(invocation, source, plan);
        }
        catch (Exception obstacle) when (planner is not null && obstacle is not DeclinedException)
        {
            if (
                invocation.Stop.IsCancellationRequested
                || await planner.TryRepairAsync(obstacle, invocation.Stop) is not { } repair
            )
            {
                throw;
            }

            return await ShowAndWriteAsync(invocation, source, repair);
        }
    }

    private async Task<Written> RepairAroundStuckSwitchesAsync(
        Invocation invocation,
        Source source,
        LivePlanner planner,
        Written last
    )
    {
        try
        {
            while (await planner.TryRepairAsync(last.Outcome, invocation.Stop) is { } repair)
            {
                var repaired = await ShowAndWriteAsync(invocation, source, repair);
                invocation.Terminal.Say($"stopped: {last.Outcome.Message}");
                last = repaired;
            }
        }
        catch (Exception error) when (Failure.Of(error, invocation.Stop) is { } failure)
        {
            // Rules have been written, which the exit code of this failure would deny.
            invocation.Terminal.Warn([$"no repair was made: {failure.Message}"]);
        }

        return last;
    }

    private async Task<Written> ShowAndWriteAsync(Invocation invocation, Source source, Plan plan)
    {
        try
        {
            _view.WriteReport(invocation, plan);
        }
        catch (InputException error) when (plan.RepairOnly)
        {
            invocation.Terminal.Warn([error.Message]);
        }

        if (!invocation.WantsJson)
        {
            _view.Show(invocation, plan);
        }

        ChangeLimit.Check(plan, invocation.Settings.Guards.MaxChanges);
        var outcome = plan.ChangeCount == 0 ? Source.NothingToChange : await WriteAsync(invocation, source, plan);
        return new Written(plan, outcome);
    }

    private async Task<ApplyOutcome> WriteAsync(Invocation invocation, Source source, Plan plan)
    {
        if (!invocation.Value(_yes))
        {
            if (
                !await invocation.Terminal.AskAsync(
                    $"Write {Units.Count(plan.ChangeCount, "change")} to {source.Controller.Address}?",
                    invocation.Stop
                )
            )
            {
                throw new DeclinedException();
            }

            // The question may have stood for a long time.
            SavedPlan.Of(plan).EnsureCurrent(await source.ReadAsync(invocation.Stop));
        }

        return await source.ApplyAsync(plan, CancellationToken.None, invocation.Stop);
    }

    private void Report(Invocation invocation, Plan plan, ApplyOutcome outcome)
    {
        if (invocation.WantsJson)
        {
            _view.Show(invocation, plan, json =>
            {
                json.WriteStartObject("apply");
                json.WriteString("status", Wording.Word(outcome.Status));
                json.WriteNumber("stagesDone", outcome.StagesDone);
                json.WriteNumber("changesMade", outcome.ChangesMade);
                json.WriteStrings("stuckSwitches", outcome.Switches);
                json.WriteString("message", outcome.Message);
                json.WriteEndObject();
            });
        }
        else if (outcome is { IsComplete: true, ChangesMade: > 0 })
        {
            invocation.Terminal.Print($"Applied {Units.Count(outcome.ChangesMade, "change")}. {outcome.Message}");
        }

        if (!outcome.IsComplete)
        {
            invocation.Terminal.Say($"stopped: {outcome.Message}");
        }
        else if (plan.RepairOnly)
        {
            invocation.Terminal.Warn(["only lost traffic was repaired; the plan's warnings say why"]);
        }
    }

    private sealed record Written(Plan Plan, ApplyOutcome Outcome);

    private sealed class DeclinedException() : InputException("not confirmed; no rule was written");
}
