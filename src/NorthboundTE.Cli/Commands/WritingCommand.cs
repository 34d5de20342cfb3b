using System.CommandLine;
using System.Text.Json;
using NorthboundTE.Cli.Guards;
using NorthboundTE.Cli.Reading;
using NorthboundTE.Cli.Shell;
using NorthboundTE.Cli.Views;
using NorthboundTE.Cli.Writing;
using NorthboundTE.Controllers.Applying;
using NorthboundTE.Core;
using NorthboundTE.Core.Plans;
using NorthboundTE.Formats.SavedPlans;
using NorthboundTE.Formats.Text;
using NorthboundTE.Formats.Views;

namespace NorthboundTE.Cli.Commands;

/// <summary>A command that writes a plan: under the lock, within the guards, and with the operator's consent.</summary>
internal abstract class WritingCommand : NbteCommand
{
    private readonly Option<bool> _yes = Toggle("--yes", "Do not ask before writing", "-y");
    private readonly PlanView _view = new();

    protected WritingCommand(string name, string description, params string[] examples)
        : base(name, description, examples) => AddOptions([_yes, .. _view.Options]);

    public sealed override async Task<ExitCode> RunAsync(Invocation invocation)
    {
        if (!invocation.Value(_yes) && !invocation.Terminal.CanAsk)
        {
            throw new InputException($"there is no terminal to ask on; pass --yes to let 'nbte {Name}' write");
        }

        var settings = invocation.Settings;
        using var writeLock = WriteLock.Take(settings.Connection.Nodes, settings.Guards.LockFolder);
        using var source = await ControllerSource.ConnectAsync(invocation);
        var written = await PlanAndWriteAsync(invocation, source);

        Report(invocation, written);
        return written.Outcome.IsComplete && !written.FollowsStoppedApply ? ExitCode.Done : ExitCode.Stopped;
    }

    /// <summary>Makes the command's plan, and gives it to <see cref="ShowAndWriteAsync"/>.</summary>
    protected abstract Task<WrittenPlan> PlanAndWriteAsync(Invocation invocation, ControllerSource source);

    /// <exception cref="DeclinedException">The operator said no.</exception>
    protected async Task<WrittenPlan> ShowAndWriteAsync(Invocation invocation, ControllerSession session, Plan plan)
    {
        Show(invocation, plan);
        ChangeLimit.Check(plan, invocation.Settings.Guards.MaxChanges);
        if (plan.ChangeCount == 0)
        {
            return WrittenPlan.Unchanged(plan);
        }

        if (!invocation.Value(_yes))
        {
            await ConfirmAsync(invocation, session, plan);
        }

        var outcome = await session.ApplyAsync(plan, abandon: CancellationToken.None, invocation.Stop);
        invocation.Terminal.Warn(outcome.Warnings);
        return new WrittenPlan(plan, outcome);
    }

    private static async Task ConfirmAsync(Invocation invocation, ControllerSession session, Plan plan)
    {
        var question = $"Write {Units.Count(plan.ChangeCount, "change")} to {session.Controller.Address}?";
        if (!await invocation.Terminal.AskAsync(question, invocation.Stop))
        {
            throw new DeclinedException();
        }

        // The question may have stood for a long time.
        var now = await session.Network.ReadAsync(invocation.Stop);
        SavedPlan.Of(plan).EnsureCurrent(now);
    }

    private static void WriteJson(Utf8JsonWriter json, ApplyOutcome outcome)
    {
        json.WriteStartObject("apply");
        json.WriteString("status", Wording.Word(outcome.Status));
        json.WriteNumber("stagesDone", outcome.StagesDone);
        json.WriteNumber("changesMade", outcome.ChangesMade);
        json.WriteStrings("stuckSwitches", outcome.Switches);
        json.WriteStrings("switchesWithoutGroups", outcome.SwitchesWithoutGroups);
        json.WriteStrings("warnings", outcome.Warnings);
        json.WriteString("message", outcome.Message);
        json.WriteEndObject();
    }

    private void Show(Invocation invocation, Plan plan)
    {
        try
        {
            _view.WriteReport(invocation, plan);
        }
        catch (InputException error) when (plan.RepairOnly)
        {
            invocation.Terminal.Warn(error.Message);
        }

        // JSON is one document, so it waits for the outcome.
        if (!invocation.WantsJson)
        {
            _view.Show(invocation, plan);
        }
    }

    private void Report(Invocation invocation, WrittenPlan written)
    {
        var (plan, outcome) = written;
        if (invocation.WantsJson)
        {
            _view.Show(invocation, plan, json => WriteJson(json, outcome));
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
            invocation.Terminal.Warn("only lost traffic was repaired; the plan's warnings say why");
        }
    }

    protected sealed class DeclinedException() : InputException("not confirmed; no rule was written");
}
