using System.CommandLine;
using NorthboundTE.Cli.Guards;
using NorthboundTE.Cli.Planning;
using NorthboundTE.Cli.Reading;
using NorthboundTE.Cli.Shell;
using NorthboundTE.Cli.Views;
using NorthboundTE.Controllers.Snapshots;
using NorthboundTE.Core.Plans;
using NorthboundTE.Formats.SavedPlans;

namespace NorthboundTE.Cli.Commands;

internal sealed class PlanCommand : NbteCommand
{
    private readonly NetworkFiles _files = new();
    private readonly PlanView _view = new();
    private readonly Option<string> _out = Valued("--out", "PLAN", "Save the plan, for 'nbte apply PLAN'");
    private readonly Option<string> _saveAfter = Valued(
        "--save-after",
        "DIR",
        "Write a snapshot of the network as it will be after the plan"
    );
    private readonly Option<bool> _detailedExitCode = Toggle(
        "--detailed-exitcode",
        "Exit with 2 if the plan has changes"
    );

    public PlanCommand()
        : base(
            "plan",
            "Show what would change and what it gains, and write nothing",
            "nbte plan --controller http://127.0.0.1:8181 --out next.plan",
            "nbte plan --topology topologies/demo.yaml --demands topologies/demo.csv --strategy hybrid"
        )
    {
        AddOptions([.. _files.Options, _out, _saveAfter, .. _view.Options, _detailedExitCode]);
        AddSettings(PlanningSettings, "max-changes", "max-vanished");
    }

    public override async Task<ExitCode> RunAsync(Invocation invocation)
    {
        var settings = invocation.Settings;
        var observation = await PlanInput.ReadAsync(invocation, _files);
        var planner = new BackgroundPlanner(invocation, invocation.Terminal);
        var plan = await planner.PlanAsync(observation, settings.ForPlan(), settings.TimeLimit, invocation.Stop);

        WriteFiles(invocation, plan);
        _view.Show(invocation, plan);

        // After the diff, which is what the operator needs to decide whether to raise the limit.
        ChangeLimit.Check(plan, settings.Guards.MaxChanges);
        return invocation.Value(_detailedExitCode) && plan.ChangeCount > 0 ? ExitCode.ChangesPending : ExitCode.Done;
    }

    private void WriteFiles(Invocation invocation, Plan plan)
    {
        invocation.Stop.ThrowIfCancellationRequested();
        if (invocation.Value(_out) is { } path)
        {
            OutputFile.Write(path, stream => SavedPlanFile.Write(SavedPlan.Of(plan), stream));
        }

        if (invocation.Value(_saveAfter) is { } folder)
        {
            invocation.Terminal.Report("Writing the snapshot");
            invocation.Stop.ThrowIfCancellationRequested();
            SnapshotFolder.Write(folder, plan.Desired);
        }

        _view.WriteReport(invocation, plan);
    }
}
