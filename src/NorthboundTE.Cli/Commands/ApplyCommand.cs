using System.CommandLine;
using NorthboundTE.Cli.Settling;
using NorthboundTE.Cli.Shell;
using NorthboundTE.Cli.Work;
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
        OfferSettings(
            Source.Settings | SettingGroup.Traffic | SettingGroup.Planning | SettingGroup.Writing | SettingGroup.Output
        );
    }

    protected override IEnumerable<string?> Inputs(Invocation invocation) =>
        base.Inputs(invocation).Append(invocation.Value(_plan));

    /// <summary>A saved plan is written as it was reviewed, or not at all.</summary>
    protected override LivePlanner? CreatePlanner(Invocation invocation, Source source)
    {
        if (invocation.Value(_plan) is not null)
        {
            return null;
        }

        var steady = new SteadyTopology(invocation.Time, reason =>
            invocation.Terminal.Report($"Waiting for the topology to settle, as {reason}")
        );
        return new LivePlanner(invocation, source, steady);
    }

    protected override Task<Plan> MakePlanAsync(Invocation invocation, Source source, LivePlanner? planner) =>
        planner is null ? LoadAsync(invocation, source) : PlanAfreshAsync(invocation, planner);

    private static async Task<Plan> PlanAfreshAsync(Invocation invocation, LivePlanner planner)
    {
        // The network is read before any file, so that a mistake in one still leaves something to repair on.
        var settings = invocation.Settings;
        var first = await planner.ReadAsync(awaitPending: true, invocation.Stop);
        invocation.Terminal.Warn(settings.CheckTunnels());
        var seen = await planner.SampleAsync(first, invocation.Stop);
        var chosen = settings.ForPlan();
        return await planner.PlanAsync(seen, chosen, settings.TimeLimit, invocation.Terminal, invocation.Stop);
    }

    private async Task<Plan> LoadAsync(Invocation invocation, Source source)
    {
        var saved = SavedPlanFile.Read(invocation.Value(_plan)!);
        var now = await source.ReadSettledAsync(invocation.Stop);
        saved.EnsureCurrent(now);
        return saved.On(source.Admitted(now), source.Glance(now));
    }
}
