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
        var plan = await MakePlanAsync(invocation, source);
        _view.WriteReport(invocation, plan);
        if (!invocation.WantsJson)
        {
            _view.Show(invocation, plan);
        }

        ChangeLimit.Check(plan, settings.Guards.MaxChanges);
        var outcome = plan.ChangeCount == 0 ? new ApplyOutcome(ApplyStatus.Applied, 0, 0, "There was nothing to change.") : await WriteAsync(invocation, source, plan);
        Report(invocation, plan, outcome);
        return outcome.IsComplete ? ExitCode.Done : ExitCode.Stopped;
    }

    protected abstract Task<Plan> MakePlanAsync(Invocation invocation, Source source);

    private async Task<ApplyOutcome> WriteAsync(Invocation invocation, Source source, Plan plan)
    {
        if (!invocation.Value(_yes))
        {
            if (!await invocation.Terminal.AskAsync($"Write {Units.Count(plan.ChangeCount, "change")} to {source.Controller.Address}?", invocation.Stop))
            {
                throw new InputException("not confirmed; no rule was written");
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
    }
}
